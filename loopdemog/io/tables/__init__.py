"""Tables as people save them: text files and workbooks, in the grid, stacked and long layouts."""
