"""Files come, change, go and return in any order, and no period is lost that was not withdrawn.

The expected rows come from a model of a few dictionaries.
"""

from contextlib import suppress
from random import Random

import pytest

from solidez.core.errors import StoreError
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding
from solidez.ingest.publish import Publisher
from solidez.ingest.scan import scan_inbox
from solidez.store.store import writing
from solidez.tables.sources import BALANCE_SHEETS, LOANS, PRICES

# The heading, a row, the figure's column, and whether each subject has periods of its own.
TABLES = {
    BALANCE_SHEETS: (
        "month,bank,total_assets,liabilities,equity",
        "2024-{0:02d},{1},{2},0,{2}",
        "total_assets",
        False,
    ),
    LOANS: (
        "month,bank,loan_id,modality,rating,balance",
        "2024-{0:02d},{1},1,micro,A,{2}",
        "balance",
        False,
    ),
    PRICES: ("date,ticker,close", "2024-{0:02d}-15,{1},{2}", "close", True),
}
ACTIONS = ["save"] * 4 + ["spoil", "take out", "put back", "put back", "rename", "swap", "unmount"]


class Model:
    """An inbox, and the figures that each of its files should give."""

    def __init__(self, inbox, table, random):
        self.inbox, self.table, self.random = inbox, table, random
        self.head, self.row, self.column, self.by_subject = TABLES[table]
        self.gives, self.away, self.count = {}, [], 0

    def validate(self, connection, table, stage):
        """One rule, since Great Expectations would take most of the time."""
        bad = f"""SELECT _version, strftime(_month, '%Y-%m'), {table.subject}
            FROM offered WHERE {self.column} < 0"""
        error = {"severity": "error", "file": "", "rule": "in_bounds", "reason": "below 0"}
        rows = connection.execute(bad).fetchall() if stage == "offered" else []
        return [(v, Finding(**error, month=month, subject=who)) for v, month, who in rows]

    def run(self):
        project = self.inbox.project
        with writing(project.store) as store:
            catalog = Catalog(store.folder)
            scan_inbox(project.inbox, catalog, project.settings())
            Publisher(store, catalog, self.table).publish(self.validate)
            assert Publisher(store, Catalog(store.folder), self.table).is_current()
        return self.stored()

    def stored(self):
        columns = f"month({self.table.time_column}), {self.table.subject}, {self.column}"
        return {(month, who): value for month, who, value in self.inbox.rows(self.table, columns)}

    def save(self, name):
        random, self.count = self.random, self.count + 1
        keys = random.sample([(m, who) for m in range(1, 5) for who in "AB"], random.randint(1, 4))
        new = {key: random.choice([-1, 1, 1, 1]) * (100 + self.count) for key in keys}
        self.inbox.put(name, self.head, *(self.row.format(*key, v) for key, v in new.items()))
        valid = {key for key, value in new.items() if value > 0}
        covered = valid if self.by_subject else {(m, who) for m, _ in valid for who in "AB"}
        replaced = covered - {key for key, value in new.items() if value < 0}
        kept = {key: v for key, v in self.gives.get(name, {}).items() if key not in replaced}
        self.gives[name] = kept | {key: value for key, value in new.items() if value > 0}

    def act(self, action):
        """Returns whether the figures must stay as they are."""
        folder, random = self.inbox.project.inbox, self.random
        name = random.choice(sorted(self.gives))
        free = random.choice(sorted({f"{n}.csv" for n in range(30)} - set(self.gives)))
        if action == "save":
            self.save(random.choice([name, name, free]))
            return False
        if action == "spoil":
            self.count += 1
            self.inbox.put(name, b"%%PDF-1.%d" % self.count)
        elif action == "rename":
            (folder / name).rename(folder / free)
            self.gives[free] = self.gives.pop(name)
        elif action == "swap":
            other = random.choice(sorted(self.gives))
            contents = [(folder / each).read_bytes() for each in (name, other)]
            if not any(content.startswith(b"%PDF") for content in contents):
                self.inbox.put(name, contents[1]).put(other, contents[0])
                self.gives[name], self.gives[other] = self.gives[other], self.gives[name]
        elif action == "unmount":
            folder.rename(aside := folder.with_name("aside"))
            folder.mkdir()
            with suppress(StoreError):
                self.run()
            folder.rmdir()
            aside.rename(folder)
        elif action == "take out" and len(self.gives) > 1:
            self.away.append((name, (folder / name).read_bytes(), self.gives.pop(name)))
            self.inbox.take_out(name)
            if random.random() < 0.5:
                return False
            self.run()
            self.put_back(-1, free)
        elif action == "put back" and self.away:
            self.put_back(random.randrange(len(self.away)), free)
            return False
        return True

    def put_back(self, which, free):
        name, content, gives = self.away.pop(which)
        # It goes into a folder of its own if another file has its name.
        name = f"{self.count}-{free}/{name.rpartition('/')[2]}" if name in self.gives else name
        self.count += 1
        self.inbox.put(name, content)
        self.gives[name] = gives


SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_no_period_is_lost_that_was_not_withdrawn(inbox, table, seed):
    model = Model(inbox, table, random := Random(f"{table.name} {seed}"))
    model.save("0.csv")
    before, done = model.run(), []
    for _ in range(25 if seed else 12):
        done.append(random.choice(ACTIONS))
        must_stay = model.act(done[-1])
        stored = model.run()
        assert set(stored) == {key for gives in model.gives.values() for key in gives}, done
        for key, value in stored.items():
            assert value in [gives.get(key) for gives in model.gives.values()], done
        assert stored == before or not must_stay, done
        before = stored
