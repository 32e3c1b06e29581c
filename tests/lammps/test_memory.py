"""Memory stays flat over a long run and over many definitions of the style."""

import re

from support import systems
from support.case import SALT, Case, only


@only("slow")
class Memory(Case):
    def assert_flat(self, script, warm_up, rest):
        (self.folder / "measure").write_text("grep VmRSS /proc/$1/status >> resident\n")
        measure = 'shell """sh measure $PPID"""\n'
        self.lammps(script + warm_up + measure + rest + measure)
        before, after = map(int, re.findall(r"\d+", (self.folder / "resident").read_text()))
        self.assertGreater(before, 10_000)
        self.assertLess(after - before, 1000, "kilobytes gained")

    def test_ten_thousand_steps_of_npt(self):
        self.assert_flat(self.load(systems.salt((4, 4, 4))) + SALT + """
            kspace_style fep3m 1e-4
            velocity all create 900 1
            fix 1 all npt temp 900 900 100 iso 1e3 1e3 1000
        """, "run 1000\n", "run 10000\n")

    @only("slow", "plugin")
    def test_a_hundred_definitions(self):
        again = "kspace_style fep3m 1e-4\nrun 1\n"
        self.assert_flat(self.load(systems.salt((4, 4, 4))) + SALT, 10 * again, 100 * again)
