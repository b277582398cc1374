Route #1: 1 3 4
Route #2: 2 8 7
Route #3: 5 6
Cost 171
