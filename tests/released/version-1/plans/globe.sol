Route #1: 1 2
Cost: 14.5812047695
