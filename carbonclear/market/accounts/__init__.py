"""The carbon accounts kept beside the market's own assignment."""
