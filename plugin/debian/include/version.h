#pragma once

#define LAMMPS_VERSION "29 Sep 2021"
