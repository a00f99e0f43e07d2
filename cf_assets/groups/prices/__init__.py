"""Closing prices, made fit to judge a dividend by."""
