"""Reading sheets as loggers and laboratories save them, and `writing` them.

A `Source` is a file with the user's choices. It goes through these stages:

1. `grids`, `workbook/`: bytes become cells of text, a grid for each worksheet or separator.
2. `layout` tries each place where the table may begin (`table_start`), and keeps the best. In each,
   `roles/` says what every column holds, and `reshape/` gives each observation a row.
3. `text_table` keeps the rows that count: `row_selection` leaves out what the user or the sheet
   excludes, and `body` the totals and remarks.
4. `table` reads the numbers, in the units that `column_units` finds.
5. A reader makes its result: `shots` (with `outcomes`, `tallies`, `shot_groups`, `shot_details`),
   `ageing` (with `exposure`), `durability` or `temperatures/`. `past` reads shots or pulls for an
   import, and `clean` picks the reader for `allfire read`.
6. `unused_columns`: the reader names each column that is left, or asks if it could matter.

Whatever is assumed or left out becomes a note. A doubt that could change the result is a question:
a `BadFile` that names the cell, and the option that settles it.

`columns` has the `Layout` that stages 2 and 3 work on. The rest interpret text for every stage:
`cells`, `units`, `times`, `headings`, `totals`, `contents` (a column's cells) and `free_text`.

A *role* is what a column holds, such as "stimulus", and a *shape* is a set of roles that makes a
table. A *place* is a column's index, `at` is a row's index, and `row` is its number in the file.
"""
