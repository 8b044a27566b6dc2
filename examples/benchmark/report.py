#!/usr/bin/env python3
"""Print the benchmark's results as Markdown tables, and draw them.

A ratio is the fastest peer's time or memory over gosm's, so above one gosm
wins. A later row replaces an earlier one for the same problem, solver and
layout, so a run that is repeated in part can be named after the whole one.
"""

import argparse
import csv
from collections import defaultdict


def read(paths):
    """The rows of each entry."""
    entries = defaultdict(dict)
    for path in paths:
        with open(path, newline="") as file:
            table = csv.DictReader(file)
            if "group" not in (table.fieldnames or []):
                raise ValueError(f"{path} is not a result of this version of the benchmark.")
            for row in table:
                sources = "" if row["sources"] == "1" else f", {row['sources']} sources"
                entries[row["entry"] + sources][row["solver"], row["ranks"], row["threads"]] = row
    return {entry: list(rows.values()) for entry, rows in entries.items()}


def seconds(row):
    return float(row["setup_seconds"]) + float(row["solve_seconds"])


def megabytes(row):
    return max(float(row["peak_megabytes"]) - float(row["base_megabytes"]), 1)


def fastest(rows):
    return min((row for row in rows if row["status"] == "ok"), key=seconds, default=None)


def figure(value):
    return f"{value:.0f}" if value >= 10 else f"{value:.1f}" if value >= 1 else f"{value:.2f}"


class Race:
    """gosm in its faster layout, and the fastest peer."""

    def __init__(self, rows):
        self.own_rows = [row for row in rows if row["group"] == "gosm"]
        self.own = fastest(self.own_rows)
        self.peers = [row for row in rows if row["group"] == "peers"]
        self.peer = fastest(self.peers)
        # A peer that was stopped early might have been the fastest. The file
        # has rounded times, and so a limit may be a little below its cause.
        limits = [float(row["stopped_after_seconds"]) for row in self.peers
                  if row["status"] == "stopped"]
        self.peer_seconds = seconds(self.peer) if self.peer else None
        self.is_bound = bool(limits) and (not self.peer or min(limits) < 0.99 * self.peer_seconds)
        if self.is_bound:
            self.peer, self.peer_seconds = None, min(limits)

    def time_ratio(self):
        return self.peer_seconds / seconds(self.own) if self.own and self.peer_seconds else None

    def memory_ratio(self):
        return megabytes(self.peer) / megabytes(self.own) if self.own and self.peer else None

    def time_text(self):
        ratio = self.time_ratio()
        return ("over " if self.is_bound else "") + figure(ratio) if ratio else ""


def outcome(row):
    if row["status"] == "ok":
        return f"{figure(seconds(row))} s, {megabytes(row) / 1000:.2f} GB"
    if row["status"] == "stopped":
        return f"over {figure(float(row['stopped_after_seconds']))} s"
    return "fails"


def print_table(titles, lines):
    print(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    for line in lines:
        print(f"| {' | '.join(line)} |")
    print()


def summary(entry, rows):
    race = Race(rows)
    unknowns = max(int(row["unknowns"] or 0) for row in rows)
    layouts = [" or ".join(f"**{outcome(row)}**" if row is race.own else outcome(row)
                           for row in race.own_rows if (row["ranks"] != "1") == on_ranks)
               for on_ranks in (False, True)]
    if race.peer:
        peer = f"{race.peer['solver']}: {outcome(race.peer)}"
    else:
        peer = f"over {figure(race.peer_seconds)} s" if race.is_bound else "all fail" * bool(race.peers)
    route = race.own["attempts"].replace(":", " ").replace("+", ", ") if race.own else ""
    memory = race.memory_ratio()
    return [entry, f"{unknowns:,}", route, *layouts, peer, race.time_text(),
            figure(memory) if memory else ""]


def print_variants(entries):
    """gosm's variants in their faster layouts, and the solvers that are no peers."""
    names = list(dict.fromkeys(row["solver"] for rows in entries.values() for row in rows
                               if row["group"] != "peers"))
    if names in ([], ["gosm"]):
        return

    def cell(rows, name):
        own = [row for row in rows if row["solver"] == name]
        row, race = fastest(own), Race(rows)
        if not row:
            return outcome(own[0]) if own else ""
        ratio = f" ({figure(race.peer_seconds / seconds(row))})" if race.peer else ""
        return f"{figure(seconds(row))} s{ratio}"

    print_table(["Problem", *names],
                ([entry, *(cell(rows, name) for name in names)] for entry, rows in entries.items()))


def draw(entries, path):
    import matplotlib.pyplot as plt

    races = {entry: race for entry, rows in entries.items() if (race := Race(rows)).own_rows}
    _, both = plt.subplots(1, 2, sharey=True, figsize=(7.2, 1.2 + 0.3 * len(races)),
                           layout="constrained")
    for axes, title, ratio_of in zip(both, ("Time", "Memory"), (Race.time_ratio, Race.memory_ratio)):
        ratios = [ratio_of(race) for race in races.values()]
        for place, (race, ratio) in enumerate(zip(races.values(), ratios)):
            if ratio is None:
                axes.annotate("not measured" if race.own else "gosm fails", (1, place), (3, 0),
                              textcoords="offset points", va="center", color="gray")
                continue
            bar = axes.barh(place, ratio - 1, left=1, color="tab:blue" if ratio >= 1 else "tab:red")
            axes.bar_label(bar, [race.time_text() if title == "Time" else figure(ratio)], padding=2)
        known = [1, *filter(None, ratios)]
        low, high = min(known) / 2.2, max(known) * 3.5
        ticks = [tick for tick in (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100) if low < tick < high]
        axes.set(xscale="log", xlim=(low, high), xlabel=f"{title}: the fastest peer's over gosm's")
        axes.set_xticks(ticks, map(str, ticks))
        axes.minorticks_off()
        axes.axvline(1, color="k", linewidth=0.8)
    both[0].set_yticks(range(len(races)), [entry.replace("@", ", ") for entry in races])
    both[0].set_ylim(len(races) - 0.4, -0.6)
    plt.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", metavar="FILE.csv")
    parser.add_argument("--plot", metavar="FILE", help="a PNG or SVG file; needs Matplotlib")
    arguments = parser.parse_args()
    try:
        entries = read(arguments.files)
        print_table(["Problem", "Unknowns", "Method and steps", "In threads", "On ranks",
                     "Fastest peer", "Time ratio", "Memory ratio"],
                    (summary(entry, rows) for entry, rows in entries.items()))
        print_variants(entries)
        if arguments.plot:
            draw(entries, arguments.plot)
    except (OSError, ValueError, ImportError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
