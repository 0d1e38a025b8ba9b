"""What assets that move together tell of each other's volatility, which no margin can see."""
