"""What portfolios hold, and what that gains or loses when markets move."""
