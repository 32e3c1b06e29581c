"""Bad input and unsupported features stop every rank with a message that names the cause."""

from support import host, systems
from support.case import BARE, NO_BONDED, SALT, WATER, Case, only

STYLE = "kspace_style fep3m 1e-4\n"


class Errors(Case):
    def refuse_each(self, start, cases, ranks=1):
        for lines, message in cases.items():
            with self.subTest(lines):
                self.assert_refused(f"{start}{lines}\nrun 0\n", message, ranks)

    def test_keywords(self):
        self.refuse_each(self.load(systems.salt()) + BARE + "kspace_style fep3m ", {
            "": "missing value for the accuracy",
            "nan": "accuracy must be a number between 0 and 1, not 'nan'",
            "-1e-4": "not '-1e-4'",
            "1e-4 colour red": "keyword must be one of order, .* not 'colour'",
            "1e-4 order 0": "order must be a positive",
            "1e-4 order 4.5": "not '4.5'",
            "1e-4 order 9": "order.*9",
            "1e-4 reach 5": "reach.*5",
            "1e-4 mesh 4 4": "missing value for mesh",
            "1e-4 screen wide 5": "wide.*5",
            "1e-4 solver fft": "solver must be one of direct, multigrid, amg",
            "1e-4 tables missing.tables": "(?i:table)",
            "1e-4 overlap 0.3": "overlap.*0.3",
            "1e-4 overlap -1": "overlap.*-1",
            "1e-4 precision half": "precision must be one of auto, mixed, double, not 'half'",
            "1e-4 coulomb both": "coulomb must be one of auto, whole, split, not 'both'",
        })

    def test_faults_of_one_rank_stop_all(self):
        start = self.load(systems.salt()) + BARE + STYLE
        self.refuse_each(start, {
            "set atom 90 x 1 y 1 z 17\nset atom 91 x 1 y 1 z 17": "90 and 91 are on one point",
            "kspace_style fep3m 1e-4 mesh 5000 5000 5000": "(memory|mesh)",
            "variable big equal 1e308\nvariable q atom v_big*10\nset atom 90 charge v_q": "finite",
            "fix 1 all nve/noforce\nneigh_modify once yes\ntimestep 1e300\n"
            "set atom 90 vx 1e300\nrun 1": "finite",
        }, ranks=3)

    def test_partner_beyond_the_ghost_cutoff(self):
        start = self.load(systems.chains(), "processors 2 1 1") + NO_BONDED + STYLE
        self.assert_refused(start + "pair_style zero 2.9\npair_coeff * *\nneighbor 0 bin\nrun 0\n",
                            "beyond the ghost cutoff.*comm_modify cutoff", ranks=2)

    def test_pair_styles(self):
        self.refuse_each(self.load(systems.salt()) + STYLE + "pair_style ", {
            "lj/cut/coul/cut 5\npair_coeff * * 0.1 2": "lj/cut/coul/cut would count part of it",
            "hybrid/overlay lj/cut 5 coul/dsf 0.2 5\npair_coeff * * lj/cut 0.1 2\n"
            "pair_coeff * * coul/dsf": "coul/dsf would count",
            "lj/long/coul/long long long 5\npair_coeff * * 0.1 2": "no dispersion or dipole sums",
        })

    def test_modes_that_cannot_be_had(self):
        self.refuse_each(self.load(systems.water((3, 3, 3))) + WATER + STYLE.strip(), {
            "\nfix 1 all tune/kspace 10": "tunes itself",
            " coulomb whole\ncompute 1 all pair/local eng": "whole beside compute pair/local",
            " coulomb whole\nkspace_modify compute no": "whole beside kspace_modify compute no",
            " coulomb split\n" + BARE: r"coulomb split needs a pair style.*use a \*/coul/long",
        }, ranks=2)

    def test_missing_prerequisites(self):
        box = "region box block 0 9 0 9 -0.5 0.5\ncreate_box 1 box\nmass 1 1\n" + BARE + STYLE
        self.refuse_each(host.fresh(), {
            box: "needs an atom style with charges",
            "dimension 2\natom_style charge\n" + box: "needs dimension 3",
        })
        self.refuse_each(self.load(systems.salt()) + SALT, {
            "kspace_style ewald 1e-4\ncompute 1 all fep3m/atom": "needs kspace_style fep3m",
            STYLE + "compute 1 all fep3m/atom field": "takes no arguments, not 'field'",
        })

    def test_walls_and_slabs(self):
        start = self.load(systems.salt(), "boundary p s f") + SALT + "kspace_style fep3m 1e-4 "
        self.refuse_each(start, {
            "wall top potential 1": "face must be one of xlo",
            "wall zlo charge 1": "kind must be one of potential, field",
            "wall zlo field inf": "finite number or v_name, not 'inf'",
            "wall zlo field 0 wall zlo potential 1": "no wall yet, not 'zlo'",
            "wall zlo potential v_volts": "equal-style variable named volts",
            "wall xhi potential 0": "xhi .* periodic face",
            "wall ylo potential 0": "ylo .* shrink-wrapped face",
            "\nkspace_modify slab nozforce": "nozforce",
            "\nchange_box all boundary p p p\nkspace_modify slab 3": "use boundary p p f",
            "\ngroup a type 1\ncompute 1 a fep3m/wall": "must use group all",
        })

    @only("plugin")
    def test_wire_needs_two_open_axes(self):
        self.assert_refused(self.load(systems.salt()) + SALT + STYLE
                            + "kspace_modify wire 3\nrun 0\n", "wire needs boundary f f p")

    @only("quick")
    def test_launcher_cannot_load_other_plugins(self):
        self.assert_refused("plugin load morse2plugin.so\n", "morse2plugin.so.*lacks the PLUGIN")
