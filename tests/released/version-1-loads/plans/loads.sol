Route #1:
Route #2: 4 7 1 0 5
Route #3: 2
Cost: 73.349928434
