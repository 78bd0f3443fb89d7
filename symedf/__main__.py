"""``python -m symedf``."""

from symedf.cli import main

if __name__ == "__main__":
    main()
