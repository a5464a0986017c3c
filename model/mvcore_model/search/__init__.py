"""The searches as tables and plans. A search of your own imports `patterns` and `table`."""
