"""`python -m verification.fuzz [FILES]`: so many for each parser. A fault is a traceback."""

import argparse

from verification.fuzz.parsers import PARSERS, fuzz

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m verification.fuzz")
    parser.add_argument("files", nargs="?", type=int, default=2000)
    examples = parser.parse_args().files
    for name in PARSERS:
        fates = fuzz(name, examples)
        print(f"{name:<5} {fates['read']:>6} read {fates['refused']:>6} refused", flush=True)
