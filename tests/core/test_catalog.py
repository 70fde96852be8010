from typing import get_args

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.inputs import ScheduleData
from tailswap_schemas.tables import Schedule


def test_the_catalog_lists_every_table_of_a_schedule_and_of_its_event():
    assert list(TABLES) == list(Schedule.model_fields)
    assert set(ScheduleData.model_fields) - set(TABLES) == {"policy", "effective_from"}


def test_the_catalog_names_each_tables_own_model_and_columns():
    for table in TABLES.values():
        rows = Schedule.model_fields[table.name].annotation
        assert table.row in get_args(rows) or tuple[table.row, ...] in get_args(rows)
        for column in filter(None, (*table.key, *table.legs, table.end)):
            assert column in table.row.model_fields or hasattr(table.row, column)
