"""Today's positions in bad markets: past ones, imagined ones, and the likeliest to do harm."""
