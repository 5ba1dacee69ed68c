"""Files and tickers become price histories."""
