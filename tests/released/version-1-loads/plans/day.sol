Route #1: 2 1 3
Route #2: 4 7
Route #3: 5
Route #4:
Route #5:
Route #6:
Route #7:
Route #8: 6
Cost: 55.724
