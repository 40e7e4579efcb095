function mpc = sunny_grid
% An invented valley: a coal plant, a gas plant, a solar farm and two towns.
mpc.version = '2';
mpc.baseMVA = 100;

%   bus type  Pd  Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1   3       0  0  0  0  1    1  0  230    1    1.1  0.9;
    2   2     200  0  0  0  1    1  0  230    1    1.1  0.9;
    3   2     120  0  0  0  1    1  0  230    1    1.1  0.9;
];
mpc.bus_name = {'Colliery'; 'City'; 'Lakeside'};

%   bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1   0  0  0    0    1  100   1      300  0;
    2   0  0  0    0    1  100   1      200  0;
    3   0  0  0    0    1  100   1      450  0;
];
mpc.genfuel = {'coal'; 'ng'; 'solar'};

%   model startup shutdown terms $/MWh $/h
mpc.gencost = [
    2     0       0        2     22    0;
    2     0       0        2     30    0;
    2     0       0        2      0    0;
];

%   from to r  x    b rateA rateB rateC tap shift status
mpc.branch = [
    1    2  0  0.05 0 300   0     0     0   0     1;
    1    3  0  0.08 0 300   0     0     0   0     1;
    2    3  0  0.04 0 300   0     0     0   0     1;
];
