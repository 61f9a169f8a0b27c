"""Speed against Algorithm 1 as written. Run it with `make bench`."""
