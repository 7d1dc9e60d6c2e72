g3 1 1 0
 2 2 1 1 1
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 0 0 0 0
 4 2
 0 0
 1 0 0 0 0
S4 1 scaling_factor
0 2
V2 1 0
0 3
o2
v0
v1
C0
o54
3
o5
v0
n2
o41
v2
o3
v1
o44
v0
C1
n0
O0 1
o0
o35
o23
v0
n1
o43
v2
o16
v1
o11
2
v0
o39
v1
d1
0 1
x2
0 1
1 2
r
0 -1 4
4 1
b
2 0
3
k1
2
J0 2
0 0
1 0
J1 2
0 1
1 -1
G0 2
0 1
1 0
