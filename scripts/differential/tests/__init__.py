"""The tester's own tests: `python3 -m unittest discover -s scripts`."""
