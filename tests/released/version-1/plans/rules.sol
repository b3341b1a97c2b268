Route #1:
Route #2:
Route #3:
Route #4: 3 4 6 2
Route #5:
Route #6: 5 7
Route #7:
Cost: 238.713112464
