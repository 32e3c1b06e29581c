"""The keywords that choose screens, solvers and tables reach the core."""

from support import host, systems
from support.case import BARE, Case, only
from support.frames import record


class Keywords(Case):
    def test_screens_and_solvers(self):
        choices = {"screen wide 3": "order 5 reach 3 .* screen wide 3",
                   "screen compact solver direct": "screen compact solver direct",
                   "solver multigrid": "solver multigrid", "solver amg": "solver amg"}
        output = self.lammps(self.load(systems.salt()) + BARE
                             + "".join(f"kspace_style fep3m 1e-4 {keywords}" + record(str(n))
                                       for n, keywords in enumerate(choices)), ranks=2)
        tunings = [line for line in output.splitlines() if line.startswith("fep3m tuned")]
        for n, (keywords, logged) in enumerate(choices.items()):
            with self.subTest(keywords):
                self.assertRegex(tunings[n], logged)
                self.assert_exact(self.frame(str(n)), 1e-4)

    @only("slow")
    def test_table_file(self):
        made = host.execute([host.paths.build / "fep3m-tables", "-o", "wide.tables", "--wide", 2],
                            self.folder)
        self.assertEqual(made.status, 0, made.output)
        start = self.load(systems.salt()) + BARE + "kspace_style fep3m 1e-3 mesh 4 4 6 "
        self.lammps(start + "tables wide.tables" + record("read")
                    + start + "screen wide 2" + record("computed"), ranks=2)
        self.assert_same(self.frame("read"), self.frame("computed"), 1e-12)
        self.assert_refused(start + "screen compact tables wide.tables\nrun 0\n", "wide screens")
        self.assert_refused(start + "order 5 tables wide.tables\nrun 0\n", "order")
