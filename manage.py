#!/usr/bin/env python
from capacity_platform.cli import main

if __name__ == "__main__":
    main()
