NAME          BLANK     FREEIEEE
ROWS
 N  OBJROW
 L  R0000000
 L  R0000001
 L  R0000002
 L  R0000003
 L  R0000004
 L  R0000005
 L  R0000006
 L  R0000007
 L  R0000008
 L  R0000009
 L  R0000010
 L  R0000011
 L  R0000012
 L  R0000013
 L  R0000014
 L  R0000015
 L  R0000016
 L  R0000017
 L  R0000018
 L  R0000019
 L  R0000020
 L  R0000021
 L  R0000022
 L  R0000023
 L  R0000024
 L  R0000025
 L  R0000026
 L  R0000027
 L  R0000028
 L  R0000029
 L  R0000030
 L  R0000031
 L  R0000032
 L  R0000033
 L  R0000034
 L  R0000035
 L  R0000036
 L  R0000037
 L  R0000038
 L  R0000039
 E  R0000040
 E  R0000041
 E  R0000042
 E  R0000043
 E  R0000044
 L  R0000045
 G  R0000046
 G  R0000047
 G  R0000048
 G  R0000049
 G  R0000050
 G  R0000051
 G  R0000052
 E  R0000053
 E  R0000054
 E  R0000055
 E  R0000056
 L  R0000057
 E  R0000058
 E  R0000059
 E  R0000060
 E  R0000061
 E  R0000062
 E  R0000063
 E  R0000064
 E  R0000065
 E  R0000066
 E  R0000067
 E  R0000068
 E  R0000069
 E  R0000070
 E  R0000071
 L  R0000072
 E  R0000073
 E  R0000074
 E  R0000075
 E  R0000076
 L  R0000077
 L  R0000078
 L  R0000079
 L  R0000080
 L  R0000081
 L  R0000082
 L  R0000083
 L  R0000084
 L  R0000085
 L  R0000086
 L  R0000087
 L  R0000088
 L  R0000089
 L  R0000090
 L  R0000091
 L  R0000092
 L  R0000093
 L  R0000094
 L  R0000095
 L  R0000096
 L  R0000097
 L  R0000098
 L  R0000099
 L  R0000100
 L  R0000101
 L  R0000102
 L  R0000103
 L  R0000104
 L  R0000105
 L  R0000106
 L  R0000107
 L  R0000108
 L  R0000109
 L  R0000110
 L  R0000111
 L  R0000112
 L  R0000113
 L  R0000114
 L  R0000115
 L  R0000116
 L  R0000117
 L  R0000118
 L  R0000119
 L  R0000120
 L  R0000121
 L  R0000122
 L  R0000123
COLUMNS
    demand1.up[0].scaled OBJROW iY39FeGm4tF6 R0000000 w*3000000000
    demand1.up[0].scaled R0000040 M+3000000000 R0000049 M+3000000000
    demand1.up[0].scaled R0000050 g04000000000 R0000051 g04000000000
    demand1.up[1].scaled OBJROW LX3htaF1e5Ed R0000001 w*3000000000
    demand1.up[1].scaled R0000041 M+3000000000 R0000050 M+3000000000
    demand1.up[1].scaled R0000051 M+3000000000 R0000052 M+3000000000
    demand1.up[1].scaled R0000115 U+bFwb3qa0ic R0000116 J1cbg3YB5Ezf
    demand1.up[1].scaled R0000118 J1cbg3YB5Ezf
    demand1.up[2].scaled OBJROW mY3DSbLPfEpe R0000002 w*3000000000
    demand1.up[2].scaled R0000042 M+3000000000 R0000051 g04000000000
    demand1.up[2].scaled R0000052 g04000000000
    demand1.up[3].scaled OBJROW fY3EP1Xl6uQf R0000003 w*3000000000
    demand1.up[3].scaled R0000043 M+3000000000 R0000052 g04000000000
    demand1.up[4].scaled OBJROW NX3L2fdxfqm2 R0000004 w*3000000000
    demand1.up[4].scaled R0000044 M+3000000000
    demand1.down[0].scaled OBJROW iYbyqcQt74ve R0000000 w*b000000000
    demand1.down[0].scaled R0000040 M+b000000000 R0000045 M+b000000000
    demand1.down[0].scaled R0000046 g04000000000 R0000047 g04000000000
    demand1.down[1].scaled OBJROW LXbxM0rT6Ms4 R0000001 w*b000000000
    demand1.down[1].scaled R0000041 M+b000000000 R0000046 M+3000000000
    demand1.down[1].scaled R0000047 M+3000000000 R0000048 M+3000000000
    demand1.down[2].scaled OBJROW mYbPx7UZ3Qvf R0000002 w*b000000000
    demand1.down[2].scaled R0000042 M+b000000000 R0000047 g04000000000
    demand1.down[2].scaled R0000048 g04000000000
    demand1.down[3].scaled OBJROW eYbke5PDcXn7 R0000003 w*b000000000
    demand1.down[3].scaled R0000043 M+b000000000 R0000048 g04000000000
    demand1.down[4].scaled OBJROW NXbye8UWais8 R0000004 w*b000000000
    demand1.down[4].scaled R0000044 M+b000000000
    storage2.charge[0].scaled OBJROW iY3yqcQt74ve R0000000 w*3000000000
    storage2.charge[0].scaled R0000053 w*b000000000 R0000085 M+3000000000
    storage2.charge[1].scaled OBJROW LX3xM0rT6Ms4 R0000001 w*3000000000
    storage2.charge[1].scaled R0000054 0*b000000000 R0000087 M+3000000000
    storage2.charge[2].scaled OBJROW mY3Px7UZ3Qvf R0000002 w*3000000000
    storage2.charge[2].scaled R0000055 w*b000000000 R0000089 M+3000000000
    storage2.charge[2].scaled R0000122 A0cMT6jUdly2
    storage2.charge[3].scaled OBJROW eY3ke5PDcXn7 R0000003 w*3000000000
    storage2.charge[3].scaled R0000056 w*b000000000 R0000091 M+3000000000
    storage2.charge[4].scaled OBJROW NX3ye8UWais8 R0000004 w*3000000000
    storage2.charge[4].scaled R0000057 g*b000000000 R0000093 M+3000000000
    storage2.discharge[0].scaled OBJROW iYbyqcQt74ve R0000000 w*b000000000
    storage2.discharge[0].scaled R0000053 w*3zM5zB9ETf R0000086 M+3000000000
    storage2.discharge[1].scaled OBJROW LXbxM0rT6Ms4 R0000001 w*b000000000
    storage2.discharge[1].scaled R0000054 0*3zM5zB9ETf R0000088 M+3000000000
    storage2.discharge[2].scaled OBJROW mYbPx7UZ3Qvf R0000002 w*b000000000
    storage2.discharge[2].scaled R0000055 w*3zM5zB9ETf R0000090 M+3000000000
    storage2.discharge[2].scaled R0000122 A04MT6jUdly2
    storage2.discharge[3].scaled OBJROW eYbke5PDcXn7 R0000003 w*b000000000
    storage2.discharge[3].scaled R0000056 w*3zM5zB9ETf R0000092 M+3000000000
    storage2.discharge[4].scaled OBJROW NXbye8UWais8 R0000004 w*b000000000
    storage2.discharge[4].scaled R0000057 g*3zM5zB9ETf R0000094 M+3000000000
    storage2.level[0].scaled R0000053 w*3000000000 R0000054 v*b2+bTfabK0
    storage2.level[1].scaled R0000054 w*3000000000 R0000055 v*bc80WC4RU5
    storage2.level[2].scaled R0000055 w*3000000000 R0000056 v*bc80WC4RU5
    storage2.level[3].scaled R0000056 w*3000000000 R0000057 v*b608jT3ibe
    source3.flow[0].scaled OBJROW iY3m89GOfYx1 R0000005 0+3000000000
    source3.flow[1].scaled OBJROW JX3s*23Ga494 R0000006 0+3000000000
    source3.flow[2].scaled OBJROW rY3N66uG73Af R0000007 0+3000000000
    source3.flow[2].scaled R0000120 Q1cuA3mRfX3c R0000121 i2cKl6OYbbk9
    source3.flow[2].scaled R0000123 P+bboeUY0335
    source3.flow[3].scaled OBJROW iY3PCb97esJ1 R0000008 0+3000000000
    source3.flow[3].scaled R0000117 P+bOffDM9HHf
    source3.flow[4].scaled OBJROW 2Y3K712m3l00 R0000009 0+3000000000
    storage6.charge[0].scaled OBJROW 2XbuC56vdwLf R0000005 0+b000000000
    storage6.charge[0].scaled R0000058 **b75ekUaxH7 R0000095 M+3000000000
    storage6.charge[1].scaled OBJROW QVbRyfzz80A6 R0000006 0+b000000000
    storage6.charge[1].scaled R0000059 u*b75ekUaxH7 R0000097 M+3000000000
    storage6.charge[2].scaled OBJROW 7XbXQ4DK7ww5 R0000007 0+b000000000
    storage6.charge[2].scaled R0000060 **b75ekUaxH7 R0000099 M+3000000000
    storage6.charge[2].scaled R0000121 H14YadW98Jy7 R0000123 P+3boeUY0335
    storage6.charge[3].scaled OBJROW 5X36d4Xs4wre R0000008 0+b000000000
    storage6.charge[3].scaled R0000061 **b75ekUaxH7 R0000101 M+3000000000
    storage6.charge[4].scaled OBJROW pX3Bhb1U9or6 R0000009 0+b000000000
    storage6.charge[4].scaled R0000062 K*b75ekUaxH7 R0000103 M+3000000000
    storage6.discharge[0].scaled OBJROW 2X3uC56vdwLf R0000005 0+3000000000
    storage6.discharge[0].scaled R0000058 0+3iebdAfSN5 R0000096 M+3000000000
    storage6.discharge[1].scaled OBJROW QV3Ryfzz80A6 R0000006 0+3000000000
    storage6.discharge[1].scaled R0000059 w*3iebdAfSN5 R0000098 M+3000000000
    storage6.discharge[2].scaled OBJROW 7X3XQ4DK7ww5 R0000007 0+3000000000
    storage6.discharge[2].scaled R0000060 0+3iebdAfSN5 R0000100 M+3000000000
    storage6.discharge[2].scaled R0000120 Q1cuA3mRfX3c R0000121 K1cHy1iK8Fef
    storage6.discharge[2].scaled R0000123 P+bboeUY0335
    storage6.discharge[3].scaled OBJROW 5Xb6d4Xs4wre R0000008 0+3000000000
    storage6.discharge[3].scaled R0000061 0+3iebdAfSN5 R0000102 M+3000000000
    storage6.discharge[3].scaled R0000117 P+bOffDM9HHf
    storage6.discharge[4].scaled OBJROW pXbBhb1U9or6 R0000009 0+3000000000
    storage6.discharge[4].scaled R0000062 M*3iebdAfSN5 R0000104 M+3000000000
    storage6.level[0].scaled R0000058 0+3000000000 R0000059 +*b1lbdt5cDf
    storage6.level[1].scaled R0000059 0+3000000000 R0000060 **bmAdHs8c80
    storage6.level[1].scaled R0000121 b2cou0K8a8Ed
    storage6.level[2].scaled R0000060 0+3000000000 R0000061 **bmAdHs8c80
    storage6.level[2].scaled R0000121 I1cikdIWe6c0
    storage6.level[3].scaled R0000061 0+3000000000 R0000062 +*bNI6oj4L62
    storage6.level[4].scaled R0000058 **bmAdHs8c80 R0000062 0+3000000000
    converter14.c0[0].scaled OBJROW iY3Lo6YncWE8 R0000000 w*3000000000
    converter14.c0[0].scaled R0000015 G*30Lb000000
    converter14.c0[1].scaled OBJROW JX3*M7R8eJ46 R0000001 w*3000000000
    converter14.c0[1].scaled R0000016 X*30nb000000 R0000115 U+bFwb3qa0ic
    converter14.c0[1].scaled R0000116 A1cFGd3V5kGb R0000118 A1cFGd3V5kGb
    converter14.c0[2].scaled OBJROW lY3ZFc8VcMc3 R0000002 w*3000000000
    converter14.c0[2].scaled R0000017 U*3wL1000000 R0000120 O1chm7iZ1H9d
    converter14.c0[2].scaled R0000121 k1crH4cN8LM0 R0000122 A0cMT6jUdly2
    converter14.c0[3].scaled OBJROW cY3*GcL42Cvc R0000003 w*3000000000
    converter14.c0[3].scaled R0000018 X*30z3000000
    converter14.c0[4].scaled OBJROW MX3vv7A40*C3 R0000004 w*3000000000
    converter14.c0[4].scaled R0000019 O*30U8000000 R0000119 N1cqh9Pa0+E4
    converter15.c0[0].scaled OBJROW gY3fVd310hr4 R0000000 w*3000000000
    converter15.c0[0].scaled R0000010 a0477fNN1rsc R0000015 Y*3085000000
    converter15.c0[1].scaled OBJROW HX31m0fq955f R0000001 w*3000000000
    converter15.c0[1].scaled R0000011 a+377fNN1rsc R0000016 Y*3029000000
    converter15.c0[1].scaled R0000115 U+bFwb3qa0ic R0000116 u1cOmaYz23R7
    converter15.c0[1].scaled R0000118 u1cOmaYz23R7
    converter15.c0[2].scaled OBJROW kY3pac243soc R0000002 w*3000000000
    converter15.c0[2].scaled R0000012 a0477fNN1rsc R0000017 Q*30+d000000
    converter15.c0[2].scaled R0000120 O1chm7iZ1H9d R0000121 k1crH4cN8LM0
    converter15.c0[2].scaled R0000122 A0cMT6jUdly2
    converter15.c0[3].scaled OBJROW cY3kX6Xq2sYd R0000003 w*3000000000
    converter15.c0[3].scaled R0000013 a+377fNN1rsc R0000018 E*30vc000000
    converter15.c0[4].scaled OBJROW LX38*7mO5lk9 R0000004 w*3000000000
    converter15.c0[4].scaled R0000014 a+377fNN1rsc R0000019 O*3w50000000
    converter15.c0[4].scaled R0000119 N1cqh9Pa0+E4
    converter16.c0[0].scaled OBJROW iY3Of0Cu9AA6 R0000000 w*3000000000
    converter16.c0[0].scaled R0000010 204zz7UU8fee
    converter16.c0[1].scaled OBJROW JX3Hg65I90Pc R0000001 w*3000000000
    converter16.c0[1].scaled R0000011 2+3zz7UU8fee R0000115 U+bFwb3qa0ic
    converter16.c0[1].scaled R0000116 F1coq9Le6stf R0000118 F1coq9Le6stf
    converter16.c0[2].scaled OBJROW lY38ebui2999 R0000002 w*3000000000
    converter16.c0[2].scaled R0000012 204zz7UU8fee R0000120 O1chm7iZ1H9d
    converter16.c0[2].scaled R0000121 k1crH4cN8LM0 R0000122 A0cMT6jUdly2
    converter16.c0[3].scaled OBJROW dY3l78kK1e+9 R0000003 w*3000000000
    converter16.c0[3].scaled R0000013 2+3zz7UU8fee
    converter16.c0[4].scaled OBJROW MX3Y+fWb1Pt4 R0000004 w*3000000000
    converter16.c0[4].scaled R0000014 2+3zz7UU8fee R0000119 N1cqh9Pa0+E4
    converter17.on[0] OBJROW AX3U9c6f1lgb R0000010 2+bJwdob83S2
    converter17.on[0] R0000020 2+3Jwdob83S2 R0000025 M+bnN4++f++f
    converter17.on[0] R0000030 h+301a000000 R0000073 M+b000000000
    converter17.on[0] R0000077 M+3000000000 R0000078 M+3000000000
    converter17.on[0] R0000079 M+3000000000
    converter17.on[1] OBJROW HV3dw0V92kze R0000011 2*bJwdob83S2
    converter17.on[1] R0000021 2*3Jwdob83S2 R0000026 M+bnN4++f++f
    converter17.on[1] R0000031 h+301a000000 R0000073 M+3000000000
    converter17.on[1] R0000074 M+b000000000 R0000077 M+b000000000
    converter17.on[1] R0000081 M+3000000000 R0000116 Z+b738rn1nq6
    converter17.on[1] R0000118 Z+b738rn1nq6
    converter17.on[2] OBJROW 9W3tN1AI0ca7 R0000012 2+bJwdob83S2
    converter17.on[2] R0000022 2+3Jwdob83S2 R0000027 M+bnN4++f++f
    converter17.on[2] R0000032 h+301a000000 R0000074 M+3000000000
    converter17.on[2] R0000075 M+b000000000 R0000078 M+b000000000
    converter17.on[2] R0000082 M+3000000000
    converter17.on[3] OBJROW WV3RYbvH6Mq0 R0000013 2*bJwdob83S2
    converter17.on[3] R0000023 2*3Jwdob83S2 R0000028 M+bnN4++f++f
    converter17.on[3] R0000033 h+301a000000 R0000075 M+3000000000
    converter17.on[3] R0000076 M+b000000000 R0000079 M+b000000000
    converter17.on[3] R0000083 M+3000000000
    converter17.on[4] OBJROW wV3TCcO250P1 R0000014 2*bJwdob83S2
    converter17.on[4] R0000024 2*3Jwdob83S2 R0000029 M+bnN4++f++f
    converter17.on[4] R0000034 h+301a000000 R0000076 M+3000000000
    converter17.on[4] R0000080 M+b000000000 R0000084 M+3000000000
    converter17.start[1] OBJROW AX3FY5UVfjT8 R0000073 M+b000000000
    converter17.start[1] R0000077 M+3000000000 R0000078 M+3000000000
    converter17.start[1] R0000079 M+3000000000 R0000080 M+3000000000
    converter17.start[2] OBJROW AX3FY5UVfjT8 R0000074 M+b000000000
    converter17.start[2] R0000078 M+3000000000 R0000079 M+3000000000
    converter17.start[2] R0000080 M+3000000000 R0000081 M+3000000000
    converter17.start[3] OBJROW AX3FY5UVfjT8 R0000075 M+b000000000
    converter17.start[3] R0000079 M+3000000000 R0000080 M+3000000000
    converter17.start[3] R0000081 M+3000000000 R0000082 M+3000000000
    converter17.start[4] OBJROW AX3FY5UVfjT8 R0000076 M+b000000000
    converter17.start[4] R0000080 M+3000000000 R0000081 M+3000000000
    converter17.start[4] R0000082 M+3000000000 R0000083 M+3000000000
    converter17.stop[4] R0000076 M+3000000000 R0000084 M+3000000000
    link18.forward[0].scaled OBJROW jY3Dz4u1d475 R0000000 w*3000000000
    link18.forward[0].scaled R0000005 Y*3km6fZa4S0 R0000035 w*3000000000
    link18.forward[0].scaled R0000105 M+3000000000
    link18.forward[1].scaled OBJROW LX3p53D1dlN1 R0000001 w*3000000000
    link18.forward[1].scaled R0000006 Y*3km6fZa4S0 R0000036 w*3000000000
    link18.forward[1].scaled R0000107 M+3000000000
    link18.forward[2].scaled OBJROW nY3vT1v0aIn5 R0000002 w*3000000000
    link18.forward[2].scaled R0000007 Y*3km6fZa4S0 R0000037 w*3000000000
    link18.forward[2].scaled R0000109 M+3000000000 R0000120 O1chm7iZ1H9d
    link18.forward[2].scaled R0000121 g24ZV8Jm4Bo8
    link18.forward[3].scaled OBJROW dY3Km2T+fZF0 R0000003 w*3000000000
    link18.forward[3].scaled R0000008 Y*3km6fZa4S0 R0000038 w*3000000000
    link18.forward[3].scaled R0000111 M+3000000000
    link18.forward[4].scaled OBJROW DX3c*9v18ke1 R0000004 w*3000000000
    link18.forward[4].scaled R0000009 Y*3km6fZa4S0 R0000039 w*3000000000
    link18.forward[4].scaled R0000113 M+3000000000
    link18.backward[0].scaled OBJROW jYbSt05I5926 R0000000 v*bfR8XYdqh6
    link18.backward[0].scaled R0000005 Y*bcPccPcdPc R0000035 w*3000000000
    link18.backward[0].scaled R0000106 M+3000000000
    link18.backward[1].scaled OBJROW KXbracG50Bhc R0000001 v*bfR8XYdqh6
    link18.backward[1].scaled R0000006 Y*bcPccPcdPc R0000036 w*3000000000
    link18.backward[1].scaled R0000108 M+3000000000
    link18.backward[2].scaled OBJROW mYbM*cNe2xj9 R0000002 v*bfR8XYdqh6
    link18.backward[2].scaled R0000007 Y*bcPccPcdPc R0000037 w*3000000000
    link18.backward[2].scaled R0000110 M+3000000000 R0000120 O14Ed3e3blg1
    link18.backward[2].scaled R0000121 g24ZV8Jm4Ao8 R0000122 A04Ui2z9cbBc
    link18.backward[2].scaled R0000123 N+3zyeOS8mYa
    link18.backward[3].scaled OBJROW cYbQibKnf0Kc R0000003 v*bfR8XYdqh6
    link18.backward[3].scaled R0000008 Y*bcPccPcdPc R0000038 w*3000000000
    link18.backward[3].scaled R0000112 M+3000000000
    link18.backward[4].scaled OBJROW CXbcyfG0fAXb R0000004 v*bfR8XYdqh6
    link18.backward[4].scaled R0000009 Y*bcPccPcdPc R0000039 w*3000000000
    link18.backward[4].scaled R0000114 M+3000000000
    demand1.delay.owed[0].scaled R0000040 M+3000000000 R0000041 g0c000000000
    demand1.delay.owed[0].scaled R0000045 M+3000000000 R0000049 M+3000000000
    demand1.delay.owed[1].scaled R0000041 g04000000000 R0000042 M+b000000000
    demand1.delay.owed[1].scaled R0000046 g0c000000000 R0000050 g04000000000
    demand1.delay.owed[2].scaled R0000042 M+3000000000 R0000043 M+b000000000
    demand1.delay.owed[2].scaled R0000047 g0c000000000 R0000051 g04000000000
    demand1.delay.owed[3].scaled R0000043 M+3000000000 R0000044 00c000000000
    demand1.delay.owed[3].scaled R0000048 g0c000000000 R0000052 g04000000000
    auxiliary[1] R0000085 40cyN0hjegpa R0000086 U+3Jk76CaDq7
    auxiliary[2] R0000087 40cyN0hjegpa R0000088 U+3Jk76CaDq7
    auxiliary[2] R0000115 60cr11+zaIh5 R0000116 W1cJ31oQ9Tk6
    auxiliary[2] R0000118 U0ccR6XocMXb
    auxiliary[3] R0000089 40cyN0hjegpa R0000090 U+3Jk76CaDq7
    auxiliary[4] R0000091 40cyN0hjegpa R0000092 U+3Jk76CaDq7
    auxiliary[5] R0000093 40cyN0hjegpa R0000094 U+3Jk76CaDq7
    auxiliary[5] R0000119 c1cgJ3ny6alf
    auxiliary[6] R0000095 80cPS4V41Dge R0000096 R+3cH4IPaRO5
    auxiliary[7] R0000097 80cPS4V41Dge R0000098 R+3cH4IPaRO5
    auxiliary[8] R0000099 80cPS4V41Dge R0000100 R+3cH4IPaRO5
    auxiliary[8] R0000123 30cHz0Ljcnv0
    auxiliary[9] R0000101 80cPS4V41Dge R0000102 R+3cH4IPaRO5
    auxiliary[10] R0000103 80cPS4V41Dge R0000104 R+3cH4IPaRO5
    auxiliary[11] R0000105 U+bLcahi48C2 R0000106 U+3Lcahi48C2
    auxiliary[12] R0000107 U+bLcahi48C2 R0000108 U+3Lcahi48C2
    auxiliary[12] R0000115 S+br11+zaIh5 R0000116 U0cqR6Rmbqj7
    auxiliary[12] R0000118 U0cqR6Rmbqj7
    auxiliary[13] R0000109 U+bLcahi48C2 R0000110 U+3Lcahi48C2
    auxiliary[13] R0000120 M141taxk1nN9 R0000121 42cR3bjr3YP1
    auxiliary[13] R0000122 J0c5l7PRaPl4 R0000123 C+bd66dh3*Ia
    auxiliary[14] R0000111 U+bLcahi48C2 R0000112 U+3Lcahi48C2
    auxiliary[14] R0000117 C+bdu8E32iL9
    auxiliary[15] R0000113 U+bLcahi48C2 R0000114 U+3Lcahi48C2
    source7.flow[0] OBJROW jX3b95Qt7a*2 R0000010 M+3000000000
    source7.flow[1] OBJROW QW3Rydmb1WK3 R0000011 M*3000000000
    source7.flow[2] OBJROW eX3bGceT72Y9 R0000012 M+3000000000
    source7.flow[3] OBJROW qX32reK7d3m8 R0000013 M*3000000000
    source7.flow[4] OBJROW +W3l*1o9dP99 R0000014 M*3000000000
    storage10.charge[0] OBJROW RW3Og1Zy6M24 R0000010 L+b++f++f++f
    storage10.charge[0] R0000063 I+bd96NbdYDa
    storage10.charge[1] OBJROW mW33efzweIae R0000011 M*b000000000
    storage10.charge[1] R0000064 d+bz27asdNR3 R0000116 F0cYO02I59Ob
    storage10.charge[1] R0000118 F0cYO02I59Ob
    storage10.charge[2] OBJROW RW3b85D16oo6 R0000012 M+b000000000
    storage10.charge[2] R0000065 K+bVX7yIdB3d
    storage10.charge[3] OBJROW CW3GmbV1f0Rb R0000013 M*b000000000
    storage10.charge[3] R0000066 L+bbO6le4748
    storage10.charge[4] OBJROW cW3288Jx28Z3 R0000014 M*b000000000
    storage10.charge[4] R0000067 m+bw0briczna
    storage10.discharge[0] OBJROW RWbOg1Zy6M24 R0000010 M+3000000000
    storage10.discharge[0] R0000063 P+3mX50x73s7
    storage10.discharge[1] OBJROW mWb3efzweIae R0000011 M*3000000000
    storage10.discharge[1] R0000064 j+3mX50x73s7 R0000116 F04YO02I59Ob
    storage10.discharge[1] R0000118 F04YO02I59Ob
    storage10.discharge[2] OBJROW RWbb85D16oo6 R0000012 M+3000000000
    storage10.discharge[2] R0000065 P+3mX50x73s7
    storage10.discharge[3] OBJROW CWbGmbV1f0Rb R0000013 M*3000000000
    storage10.discharge[3] R0000066 P+3mX50x73s7
    storage10.discharge[4] OBJROW cWb288Jx28Z3 R0000014 M*3000000000
    storage10.discharge[4] R0000067 z+3mX50x73s7
    storage10.level[0] R0000063 M+3000000000 R0000064 M+b000000000
    storage10.level[1] R0000064 M+3000000000 R0000065 M+b000000000
    storage10.level[2] R0000065 M+3000000000 R0000066 M+b000000000
    storage10.level[3] R0000066 M+3000000000 R0000067 M+b000000000
    storage10.level[4] R0000063 M+b000000000 R0000067 M+3000000000
    storage12.charge[0] OBJROW IT3TOdLvd4g5 R0000015 wXb000000000
    storage12.charge[0] R0000068 wXb000000000
    storage12.charge[1] OBJROW cT3TOdLvd4g5 R0000016 wXb000000000
    storage12.charge[1] R0000069 0Xb000000000 R0000116 PZbly4P00l+5
    storage12.charge[1] R0000118 PZbly4P00l+5
    storage12.charge[2] OBJROW IT3TOdLvd4g5 R0000017 wXb000000000
    storage12.charge[2] R0000070 +Zb004000000
    storage12.charge[3] OBJROW IT3TOdLvd4g5 R0000018 wXb000000000
    storage12.charge[3] R0000071 +Zb004000000
    storage12.charge[4] OBJROW sT3TOdLvd4g5 R0000019 wXb000000000
    storage12.charge[4] R0000072 gXb000000000
    storage12.discharge[0] OBJROW ITbTOdLvd4g5 R0000015 wX3000000000
    storage12.discharge[0] R0000068 wX3000000000
    storage12.discharge[1] OBJROW cTbTOdLvd4g5 R0000016 wX3000000000
    storage12.discharge[1] R0000069 0X3000000000
    storage12.discharge[2] OBJROW ITbTOdLvd4g5 R0000017 wX3000000000
    storage12.discharge[2] R0000070 +Z3004000000
    storage12.discharge[3] OBJROW ITbTOdLvd4g5 R0000018 wX3000000000
    storage12.discharge[3] R0000071 +Z3004000000
    storage12.discharge[4] OBJROW sTbTOdLvd4g5 R0000019 wX3000000000
    storage12.discharge[4] R0000072 gX3000000000
    storage12.level[0] R0000068 wX3000000000 R0000069 vXb1R2u419w3
    storage12.level[1] R0000069 wX3000000000 R0000070 YZb0w2000000
    storage12.level[2] R0000070 +Z3004000000 R0000071 YZb0w2000000
    storage12.level[3] R0000071 +Z3004000000 R0000072 uXbK+5K21AYf
    converter13.c3[0] OBJROW 6Ub7Y3Dj8b+4 R0000000 mWbD4dj1d*j9
    converter13.c3[0] R0000010 gY3F*4rda2G8 R0000015 wXb000000000
    converter13.c3[1] OBJROW ITb8O6AYfTtf R0000001 wWbuo4Et44Fc
    converter13.c3[1] R0000011 mX3RlawZcvP3 R0000016 wXb000000000
    converter13.c3[1] R0000115 VX3*h2th2jK7
    converter13.c3[2] OBJROW aUb5a4NA4pm8 R0000002 lWbh7f9m3pM9
    converter13.c3[2] R0000012 fY3FjepH63Fd R0000017 wXb000000000
    converter13.c3[2] R0000120 FZ3a5502bh16 R0000121 bZ3Njdfz0916
    converter13.c3[2] R0000122 sY3fk0004+Q5
    converter13.c3[3] OBJROW STbII4k312Gc R0000003 hWbQMf8s7Aya
    converter13.c3[3] R0000013 dX3Hmb2td*D2 R0000018 wXb000000000
    converter13.c3[4] OBJROW xTbkS1dH0t85 R0000004 qWbc88PY5oQe
    converter13.c3[4] R0000014 mX3pwbSXfpN5 R0000019 wXb000000000
    converter13.c3[4] R0000119 JZ3R+1mu3SYa
    converter14.c2[0] OBJROW DW3lB6PmbLy8 R0000010 M+b000000000
    converter14.c2[0] R0000015 k*3czccPccPc
    converter14.c2[1] OBJROW bW3Uv20ibDOc R0000011 M*b000000000
    converter14.c2[1] R0000016 k*3czccPccPc
    converter14.c2[2] OBJROW DW37ke7ka+dd R0000012 M+b000000000
    converter14.c2[2] R0000017 k*3czccPccPc
    converter14.c2[3] OBJROW +V3ujbmmaUh2 R0000013 M*b000000000
    converter14.c2[3] R0000018 k*3czccPccPc
    converter14.c2[4] OBJROW NVbUwf1V1Qg6 R0000014 M*b000000000
    converter14.c2[4] R0000019 k*3czccPccPc
    converter17.c3[0] OBJROW yT3BU1oz0sDb R0000010 gY3F*4rda1G8
    converter17.c3[0] R0000015 wXb000000000 R0000020 gYbF*4rda1G8
    converter17.c3[0] R0000025 wX3000000000 R0000030 wXb000000000
    converter17.c3[1] OBJROW DSb2g4p2bgm8 R0000011 EX3JP2Mqbs7d
    converter17.c3[1] R0000016 wXb000000000 R0000021 EXbJP2Mqbs7d
    converter17.c3[1] R0000026 wX3000000000 R0000031 wXb000000000
    converter17.c3[1] R0000116 zZbNhahf2qbb R0000118 zZbNhahf2qbb
    converter17.c3[2] OBJROW tT39n9FobE2d R0000012 lY3ZT1fweyva
    converter17.c3[2] R0000017 wXb000000000 R0000022 lYbZT1fweyva
    converter17.c3[2] R0000027 wX3000000000 R0000032 wXb000000000
    converter17.c3[3] OBJROW mT3Vf0mi3U*7 R0000013 FX3my2rA36H7
    converter17.c3[3] R0000018 wXb000000000 R0000023 FXbmy2rA36H7
    converter17.c3[3] R0000028 wX3000000000 R0000033 wXb000000000
    converter17.c3[4] OBJROW iT35D4Jofw89 R0000014 DX3kQbIA91k1
    converter17.c3[4] R0000019 wXb000000000 R0000024 DXbkQbIA91k1
    converter17.c3[4] R0000029 wX3000000000 R0000034 wXb000000000
RHS
    RHS OBJROW OYb1+dCUakN5 R0000000 z+3fbfkn9Xze
    RHS R0000001 z+3fbfkn9Xze R0000002 z+3fbfkn9Xze
    RHS R0000003 z+3fbfkn9Xze R0000004 z+3fbfkn9Xze
    RHS R0000005 5+3**ck*eOv7 R0000006 i+3e0fQ4fyI8
    RHS R0000007 D*3F077T5QJ5 R0000008 c+3U517Vcgsf
    RHS R0000009 1+3Kd4pGeKp6 R0000010 d04as5MR3lfa
    RHS R0000011 d+3as5MR3lfa R0000012 d04as5MR3lfa
    RHS R0000013 d+3as5MR3lfa R0000014 d+3as5MR3lfa
    RHS R0000035 E*3Lcahi48C2 R0000036 E*3Lcahi48C2
    RHS R0000037 E*3Lcahi48C2 R0000038 E*3Lcahi48C2
    RHS R0000039 E*3Lcahi48C2 R0000053 a*3NH0rFb6Hc
    RHS R0000068 Z*3ZS2E59Ma7 R0000081 M+3000000000
    RHS R0000082 M+3000000000 R0000083 M+3000000000
    RHS R0000084 M+3000000000 R0000086 U+3Jk76CaDq7
    RHS R0000088 U+3Jk76CaDq7 R0000090 U+3Jk76CaDq7
    RHS R0000092 U+3Jk76CaDq7 R0000094 U+3Jk76CaDq7
    RHS R0000096 R+3cH4IPaRO5 R0000098 R+3cH4IPaRO5
    RHS R0000100 R+3cH4IPaRO5 R0000102 R+3cH4IPaRO5
    RHS R0000104 R+3cH4IPaRO5 R0000106 U+3Lcahi48C2
    RHS R0000108 U+3Lcahi48C2 R0000110 U+3Lcahi48C2
    RHS R0000112 U+3Lcahi48C2 R0000114 U+3Lcahi48C2
    RHS R0000115 W+3QCcoX0SVe R0000116 O1487b7N6h32
    RHS R0000117 C+bdu8E32gL9 R0000118 O1487b7N6h32
    RHS R0000119 U147gcfj3N30 R0000120 424D+9hN4QD0
    RHS R0000121 g24Zqd*f1wV6 R0000122 I04rvc9t6Vza
    RHS R0000123 M+3lb6UiaTZ5
RANGES
    RANGE R0000000 B+3Xw04da7R3 R0000001 B+3Xw04da7R3
    RANGE R0000002 B+3Xw04da7R3 R0000003 B+3Xw04da7R3
    RANGE R0000004 B+3Xw04da7R3 R0000005 3+32A01t0xP3
    RANGE R0000006 3+32A01t0xP3 R0000007 3+32A01t0xP3
    RANGE R0000008 3+32A01t0xP3 R0000009 3+32A01t0xP3
    RANGE R0000010 514fb5nd1vL9 R0000011 604UrbqA0YI2
    RANGE R0000012 914tVcXM4pE2 R0000013 S+3i0bmh3ry7
    RANGE R0000014 p+34h44h44h4 R0000015 Q+3Ub8000000
    RANGE R0000016 Q+3Ub8000000 R0000017 Q+3Ub8000000
    RANGE R0000018 Q+3Ub8000000 R0000019 Q+3Ub8000000
    RANGE R0000057 b+3vn1ll6Kkc R0000072 R+3lpcYc9AJf
    RANGE R0000077 M+3000000000 R0000078 M+3000000000
    RANGE R0000079 M+3000000000 R0000080 M+3000000000
    RANGE R0000081 M+3000000000 R0000082 M+3000000000
    RANGE R0000083 M+3000000000 R0000084 M+3000000000
BOUNDS
 UP BOUND demand1.up[0].scaled k+31WcP707Z1
 UP BOUND demand1.up[1].scaled k+31WcP707Z1
 UP BOUND demand1.up[2].scaled k+31WcP707Z1
 UP BOUND demand1.up[3].scaled k+31WcP707Z1
 UP BOUND demand1.up[4].scaled k+31WcP707Z1
 UP BOUND demand1.down[0].scaled N+30r5RrdXi4
 UP BOUND demand1.down[1].scaled N+30r5RrdXi4
 UP BOUND demand1.down[2].scaled N+30r5RrdXi4
 UP BOUND demand1.down[3].scaled N+30r5RrdXi4
 UP BOUND demand1.down[4].scaled N+30r5RrdXi4
 UP BOUND storage2.charge[0].scaled 404yN0hjegpa
 UP BOUND storage2.charge[1].scaled 404yN0hjegpa
 UP BOUND storage2.charge[2].scaled 404yN0hjegpa
 UP BOUND storage2.charge[3].scaled 404yN0hjegpa
 UP BOUND storage2.charge[4].scaled 404yN0hjegpa
 UP BOUND storage2.discharge[0].scaled U+3Jk76CaDq7
 UP BOUND storage2.discharge[1].scaled U+3Jk76CaDq7
 FX BOUND storage2.discharge[2].scaled 000000000000
 UP BOUND storage2.discharge[3].scaled U+3Jk76CaDq7
 UP BOUND storage2.discharge[4].scaled U+3Jk76CaDq7
 UP BOUND storage2.level[0].scaled 7041T4tM1F*1
 UP BOUND storage2.level[1].scaled c04h82rfa+22
 UP BOUND storage2.level[2].scaled n04ouawk7yQ2
 UP BOUND storage2.level[3].scaled r04vn1ll6Kkc
 UP BOUND source3.flow[0].scaled 504rUfNd2gkf
 UP BOUND source3.flow[1].scaled r04*D2bsdMg1
 UP BOUND source3.flow[2].scaled j04Vz2dhfmh4
 UP BOUND source3.flow[3].scaled j04TI2KMbo+e
 UP BOUND source3.flow[4].scaled m04jb0nA1Ww2
 FX BOUND storage6.charge[0].scaled 000000000000
 UP BOUND storage6.charge[1].scaled 804PS4V41Dge
 UP BOUND storage6.charge[2].scaled 804PS4V41Dge
 UP BOUND storage6.charge[3].scaled 804PS4V41Dge
 UP BOUND storage6.charge[4].scaled 804PS4V41Dge
 UP BOUND storage6.discharge[0].scaled R+3cH4IPaRO5
 UP BOUND storage6.discharge[1].scaled R+3cH4IPaRO5
 UP BOUND storage6.discharge[2].scaled R+3cH4IPaRO5
 UP BOUND storage6.discharge[3].scaled R+3cH4IPaRO5
 FX BOUND storage6.discharge[4].scaled 000000000000
 UP BOUND storage6.level[0].scaled 604pBeDxbCr9
 UP BOUND storage6.level[1].scaled 704zhc+67Z+5
 UP BOUND storage6.level[2].scaled 704zhc+67Z+5
 UP BOUND storage6.level[3].scaled 704zhc+67Z+5
 UP BOUND storage6.level[4].scaled 704zhc+67Z+5
 UP BOUND converter14.c0[0].scaled k04K39I0dued
 UP BOUND converter14.c0[1].scaled k04K39I0dued
 UP BOUND converter14.c0[2].scaled k04K39I0dued
 UP BOUND converter14.c0[3].scaled k04K39I0dued
 UP BOUND converter14.c0[4].scaled k04K39I0dued
 UP BOUND converter15.c0[0].scaled m04Fc9gQ38L2
 UP BOUND converter15.c0[1].scaled m04Fc9gQ38L2
 UP BOUND converter15.c0[2].scaled m04Fc9gQ38L2
 UP BOUND converter15.c0[3].scaled m04Fc9gQ38L2
 UP BOUND converter15.c0[4].scaled m04Fc9gQ38L2
 UP BOUND converter16.c0[0].scaled l04BTc06dQ29
 UP BOUND converter16.c0[1].scaled l04BTc06dQ29
 UP BOUND converter16.c0[2].scaled l04BTc06dQ29
 UP BOUND converter16.c0[3].scaled l04BTc06dQ29
 UP BOUND converter16.c0[4].scaled l04BTc06dQ29
 BV BOUND converter17.on[0] M+3000000000
 BV BOUND converter17.on[1] M+3000000000
 BV BOUND converter17.on[2] M+3000000000
 BV BOUND converter17.on[3] M+3000000000
 BV BOUND converter17.on[4] M+3000000000
 BV BOUND converter17.start[1] M+3000000000
 BV BOUND converter17.start[2] M+3000000000
 BV BOUND converter17.start[3] M+3000000000
 BV BOUND converter17.start[4] M+3000000000
 BV BOUND converter17.stop[4] M+3000000000
 UP BOUND link18.forward[0].scaled U+3Lcahi48C2
 UP BOUND link18.forward[1].scaled U+3Lcahi48C2
 UP BOUND link18.forward[2].scaled U+3Lcahi48C2
 UP BOUND link18.forward[3].scaled U+3Lcahi48C2
 FX BOUND link18.forward[4].scaled 000000000000
 UP BOUND link18.backward[0].scaled U+3Lcahi48C2
 UP BOUND link18.backward[1].scaled U+3Lcahi48C2
 UP BOUND link18.backward[2].scaled U+3Lcahi48C2
 FX BOUND link18.backward[3].scaled 000000000000
 UP BOUND link18.backward[4].scaled U+3Lcahi48C2
 LO BOUND demand1.delay.owed[0].scaled k+b1WcP708Z1
 UP BOUND demand1.delay.owed[0].scaled I+3NL9Ka64I4
 LO BOUND demand1.delay.owed[1].scaled q+bx80L94ose
 UP BOUND demand1.delay.owed[1].scaled G+3x80L94qse
 LO BOUND demand1.delay.owed[2].scaled D+bhx6N82Mc8
 UP BOUND demand1.delay.owed[2].scaled v+31n3Ib8IXa
 LO BOUND demand1.delay.owed[3].scaled x+b0r5RrdUi4
 UP BOUND demand1.delay.owed[3].scaled 4+31WcP708Z1
 BV BOUND auxiliary[1] M+3000000000
 BV BOUND auxiliary[2] M+3000000000
 FX BOUND auxiliary[3] M+3000000000
 BV BOUND auxiliary[4] M+3000000000
 BV BOUND auxiliary[5] M+3000000000
 FX BOUND auxiliary[6] 000000000000
 FX BOUND auxiliary[7] 000000000000
 BV BOUND auxiliary[8] M+3000000000
 FX BOUND auxiliary[9] M+3000000000
 FX BOUND auxiliary[10] M+3000000000
 BV BOUND auxiliary[11] M+3000000000
 FX BOUND auxiliary[12] 000000000000
 FX BOUND auxiliary[13] 000000000000
 FX BOUND auxiliary[14] M+3000000000
 FX BOUND auxiliary[15] 000000000000
 UP BOUND source7.flow[0] i14nIcNiebV7
 UP BOUND source7.flow[1] i14nIcNiebV7
 UP BOUND source7.flow[2] i14nIcNiebV7
 UP BOUND source7.flow[3] i14nIcNiebV7
 UP BOUND source7.flow[4] i14nIcNiebV7
 UP BOUND storage10.charge[0] W04Xf6Gb7o76
 UP BOUND storage10.charge[1] W04Xf6Gb7o76
 UP BOUND storage10.charge[2] W04Xf6Gb7o76
 UP BOUND storage10.charge[3] W04Xf6Gb7o76
 UP BOUND storage10.charge[4] W04Xf6Gb7o76
 UP BOUND storage10.discharge[0] V04EjdeJ1Q68
 UP BOUND storage10.discharge[1] V04EjdeJ1Q68
 UP BOUND storage10.discharge[2] V04EjdeJ1Q68
 UP BOUND storage10.discharge[3] V04EjdeJ1Q68
 UP BOUND storage10.discharge[4] V04EjdeJ1Q68
 UP BOUND storage10.level[0] j14ENaNPaWl3
 UP BOUND storage10.level[1] j14ENaNPaWl3
 UP BOUND storage10.level[2] j14ENaNPaWl3
 UP BOUND storage10.level[3] j14ENaNPaWl3
 UP BOUND storage10.level[4] j14ENaNPaWl3
 UP BOUND storage12.charge[0] F34w62000000
 UP BOUND storage12.charge[1] F34w62000000
 UP BOUND storage12.charge[2] F34w62000000
 UP BOUND storage12.charge[3] F34w62000000
 UP BOUND storage12.charge[4] F34w62000000
 UP BOUND storage12.discharge[0] w340r4000000
 UP BOUND storage12.discharge[1] w340r4000000
 UP BOUND storage12.discharge[2] w340r4000000
 UP BOUND storage12.discharge[3] w340r4000000
 UP BOUND storage12.discharge[4] w340r4000000
 UP BOUND storage12.level[0] M347q3J8bmV0
 UP BOUND storage12.level[1] O34R+euH15X1
 UP BOUND storage12.level[2] Z34i3aUy7w84
 UP BOUND storage12.level[3] 344u5ajW5Sk8
 UP BOUND converter13.c3[0] +340q1000000
 UP BOUND converter13.c3[1] +340q1000000
 UP BOUND converter13.c3[2] +340q1000000
 UP BOUND converter13.c3[3] +340q1000000
 UP BOUND converter13.c3[4] +340q1000000
 UP BOUND converter14.c2[0] 614FL7jW3*Ae
 UP BOUND converter14.c2[1] 614FL7jW3*Ae
 UP BOUND converter14.c2[2] 614FL7jW3*Ae
 UP BOUND converter14.c2[3] 614FL7jW3*Ae
 UP BOUND converter14.c2[4] 614FL7jW3*Ae
 UP BOUND converter17.c3[0] 044nN4++f++f
 UP BOUND converter17.c3[1] 044nN4++f++f
 UP BOUND converter17.c3[2] 044nN4++f++f
 UP BOUND converter17.c3[3] 044nN4++f++f
 UP BOUND converter17.c3[4] 044nN4++f++f
ENDATA
