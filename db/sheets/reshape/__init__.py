"""Ways of setting out a table, each turned into a plain one with a row for each observation.

A step looks for its own pattern. If it finds it, it rearranges the layout, notes what it assumed,
and returns True, after which the columns are given their roles again.
"""

from db.sheets.reshape.ageing_times import add_hours, add_status, refuse_item_columns
from db.sheets.reshape.blocks import join_sides, unstack
from db.sheets.reshape.continued_blocks import align_blocks
from db.sheets.reshape.log_columns import join_date_parts, read_compact_times
from db.sheets.reshape.several_sheets import add_conditions
from db.sheets.reshape.shot_charts import read_chart, read_string, split_fractions
from db.sheets.reshape.wide import unpivot

STEPS = (
    align_blocks,
    join_date_parts,
    read_compact_times,
    add_conditions,
    add_hours,
    unstack,
    read_string,
    read_chart,
    join_sides,
    unpivot,
    split_fractions,
    add_status,
    refuse_item_columns,
)
