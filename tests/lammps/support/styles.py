"""Input lines for the force fields and solvers that the tests share, in `units real`."""

BARE = "pair_style zero 4\npair_coeff * *\n"
NO_BONDED = "bond_style zero\nbond_coeff *\nangle_style zero\nangle_coeff *\n"
SALT = "pair_style lj/cut/coul/long 6\npair_coeff * * 0.1 2.6\n"
WATER_BONDS = ("bond_style harmonic\nbond_coeff 1 450 1.0\n"
               "angle_style harmonic\nangle_coeff 1 55 109.47\n")
WATER = ("pair_style lj/cut/coul/long 6\npair_coeff 1 1 0.1553 3.166\npair_coeff * 2 0 1\n"
         + WATER_BONDS)
TIP4P_BONDS = ("bond_style harmonic\nbond_coeff 1 450 0.9572\n"
               "angle_style harmonic\nangle_coeff 1 55 104.52\n")
TIP4P = ("pair_style lj/cut/tip4p/long 1 2 1 1 0.1546 6\npair_coeff 1 1 0.1852 3.1589\n"
         "pair_coeff * 2 0 1\n" + TIP4P_BONDS)
CHAIN_BONDS = ("bond_style harmonic\nbond_coeff 1 100 1.5\n"
               "angle_style harmonic\nangle_coeff 1 20 110\n")

PEER = "pair_modify table 0\nkspace_style ewald 1e-9"
TIP4P_PEER = "pair_modify table 0\nkspace_style pppm/tip4p 1e-8\nkspace_modify order 7"
OURS = "kspace_style fep3m 1e-7"
