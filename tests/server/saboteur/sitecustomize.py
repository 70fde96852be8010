"""With this folder on PYTHONPATH, solver processes misbehave on events whose id asks for it."""

import os
import signal
import sys
import time

if "tailswap_service.server.workers.child" in sys.orig_argv:
    from tailswap_service.core import decide as deciding
    from tailswap_service.core.inputs import parse

    honest_decide, honest_read, replica = deciding.decide, parse.read_entry, os.getppid()

    def kill_replica():
        os.kill(replica, signal.SIGKILL)
        time.sleep(100)

    def decide(state, entry, on_stage=None, **options):
        if entry.id == "raise":
            raise ZeroDivisionError
        if entry.id == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if entry.id == "hang" or (entry.id == "hard" and options["work_share"] == 1):
            os.write(2, b'{"message": "hanging"}\n')
            time.sleep(100)
        if entry.id == "slow":
            time.sleep(2)
        if entry.id == "gorge":
            bytes(3 * 2**30)
        if entry.id == "kill-replica":
            kill_replica()
        return honest_decide(state, entry, on_stage, **options)

    def read_entry(stream_id, fields):
        entry = honest_read(stream_id, fields)
        if entry.id == "kill-reader":
            kill_replica()
        if entry.id == "die-reading":
            os.kill(os.getpid(), signal.SIGKILL)
        return entry

    deciding.decide, parse.read_entry = decide, read_entry
