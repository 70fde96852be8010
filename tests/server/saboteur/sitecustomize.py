"""With this folder on PYTHONPATH, solver processes misbehave on events whose id asks for it."""

import os
import signal
import sys
import time

if "tailswap_service.server.workers.child" in sys.orig_argv:
    from tailswap_service.core import decide as module

    honest = module.decide

    def decide(state, entry, on_stage=None):
        if entry.id == "raise":
            raise ZeroDivisionError
        if entry.id == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if entry.id == "hang":
            os.write(2, b'{"message": "hanging"}\n')
            time.sleep(100)
        if entry.id == "gorge":
            bytes(3 * 2**30)
        return honest(state, entry, on_stage)

    module.decide = decide
