"""Results as Markdown."""

from tabulate import tabulate


def print_table(title, headings, rows):
    aligns = ["left"] + ["right"] * (len(headings) - 1)
    table = tabulate(rows, headings, "pipe", disable_numparse=True, colalign=aligns)
    print(f"\n### {title}\n\n{table}", flush=True)
