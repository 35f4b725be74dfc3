"""Show what is understood of a catalog, or print its events as CSV."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")


def run(arguments: argparse.Namespace) -> int:
    from eepas_core.catalog import read_catalog

    print(read_catalog(arguments.files).events.to_csv(index=False), end="")
    return 0
