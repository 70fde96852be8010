"""A small schedule with every table, and ways to save it."""

import csv
import io
import json

import pytest

from tailswap_service.errors import UserError
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.schedule import read_schedule

TABLES = {
    "flights": """\
leg,flight,origin,destination,departure,arrival,tail,passengers,fare,through_from,through_passengers
L1,101,TPE,HKG,2027-03-01T01:00:00Z,2027-03-01T02:45:00Z,B-301,200,1250.5,,
L2,101,HKG,BKK,2027-03-01T04:00:00Z,2027-03-01T06:50:00Z,B-301,180,140,L1,60
L3,102,BKK,TPE,2027-03-01T22:00:00Z,2027-03-02T01:35:00Z,B-301,210,260.25,,
L4,201,TPE,NRT,2027-03-02T00:00:00Z,2027-03-02T03:40:00Z,B-302,110,310,,
L5,202,NRT,TPE,2027-03-14T05:00:00Z,2027-03-14T08:40:00Z,B-302,100,305,,
""",
    "fleets": """\
fleet,seats,turn_minutes,cost_per_hour,range_minutes,swap_group,barred_airports
A330,269,60,7500.5,720,Régional,TSA;KHH
737,120,35,3200,,,
""",
    "aircraft": "tail,fleet,airport\nB-301,A330,TPE\nB-302,737,\nB-303,A330,TPE\n",
    "block_times": "origin,destination,minutes\nTPE,HKG,105\nHKG,TPE,100\nTPE,JFK,1005\n",
    "checks": "check,tail,airport,start,end\nC1,B-302,NRT,2027-03-03T04:00:00Z,2027-03-13T04:00:00Z\n",
    "airports": "airport,timezone,curfew_start,curfew_end\nNRT,Asia/Tokyo,00:00,06:00\nTSA,,23:00,06:30\n",
    "crews": "crew,fleets,leg\nÉquipe 1,A330;737,L1\nÉquipe 1,A330;737,L2\nC2,737,L4\n",
}
EVENT = {
    "specversion": "1.0",
    "id": "mro-1",
    "source": "maintenance",
    "type": "maintenance.expected",
    "time": "2027-02-21T09:00:00Z",
    "data": {
        "check": "Révision 1",
        "tail": "B-301",
        "airport": "TPE",
        "start": "2027-02-28T20:00:00Z",
        "end": "2027-03-02T04:00:00Z",
    },
}


def save(folder, base=TABLES, **changed):
    """Each table as NAME.csv, from text or bytes. None leaves one out."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in (base | changed).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def save_json(path, document):
    path.write_text(json.dumps(document))
    return path


def grid(text):
    return list(csv.reader(io.StringIO(text)))


def as_text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n", **dialect).writerows(rows)
    return out.getvalue()


def read(folder, **options):
    return read_schedule(folder, ReadOptions(**options))


def refusal(folder, **options):
    with pytest.raises(UserError) as caught:
        read(folder, **options)
    return str(caught.value)


def legs(schedule):
    """Each leg as text, with its times in the zone that they were read in."""
    return [
        f"{row.flight} {row.tail} {row.origin}-{row.destination} "
        f"{row.departure:%m-%d %H:%M} {row.arrival:%H:%M}"
        for row in schedule.flights
    ]


def export(folder, text, **tables):
    """A table of flights alone, or with the tables given."""
    return save(folder, {"flights": text}, **tables)
