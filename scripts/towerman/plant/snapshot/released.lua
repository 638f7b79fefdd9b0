-- The bundled plants' layouts as release 0.1.0 had them. Its snapshots hold only a digest of one of these texts, so they
-- never change. Later snapshots hold their own layouts, so nothing is ever added.
return {
  ["delaware-river"] = [[
crossing j1_n0_j2_w0 j1 n0 j2 w0 XT - 100.0
signal L10 a2 11
signal L12 b2 13
signal L14 a4 15W
signal L16 b4 15E
signal L18 a6 17E
signal L2 e15 E15T
signal L20 b6 17W
signal L26 a8 27W
signal L28 b8 27E
signal L30a a10 29E
signal L30b a12 A2T
signal L32a b10 29W
signal L32b b12 B2T
signal L4 w15 W15T
signal L42 m13 43E
signal L44 m23 43W
signal L46a e0 45
signal L46b n0 j1_n0_j2_w0
signal L48a w0 j1_n0_j2_w0
signal L48b s0 47
signal L50a e2 E2T
signal L50b n2 N2T
signal L52a w4 W4T
signal L52b w2 W2T
signal L52c s2 S2T
signal L54 m10 LT1
signal L6a y2 Y2T
signal L6b y4 9
signal L8a z2 Z2T
signal L8b z3 ST3
signal NJ10 w9 W9T
signal NJ21 e10 E11T
signal NJ22 w11 W11T
signal NJ33 e12 E13T
signal NJ34 w13 W13T
signal NJ54 b13 B3T
signal NJ9 e8 E9T
signal PA3 e3 E4T
signal PA4 w5 W5T
signal PA5 e5 E6T
signal PA6 w7 W7T
signal R10a e16 11
signal R10b y1 11
signal R12a w16 13
signal R12b z1 13
signal R14 a3 15W
signal R16 b3 15E
signal R18 a5 17E
signal R20 b5 17W
signal R26 a7 27W
signal R28 b7 27E
signal R2a e14 E15T
signal R2b e15 E16T
signal R30a a9 29E
signal R30b a11 A2T
signal R32a b9 29W
signal R32b b11 B2T
signal R4 w14 W15T
signal R42 m11 41W
signal R44 m21 41E
signal R46 m14 45
signal R48 m24 47
signal R50a e1 E2T
signal R50b n1 N2T
signal R52a w1 W2T
signal R52b s1 S2T
signal R54 m8 LT1
signal R6a y5 9
signal R6b y6 9
signal R6c y2 Y1T
signal R8a z3 Z2T
signal R8b z2 Z1T
signal RA1 n3 N4T
signal RA2 s3 S3T
switch 11 a2 e16 y1 11T 11 100.0
switch 13 b2 w16 z1 13T 13 100.0
switch 15E b4 b3 x15 15BT 15 100.0
switch 15W a3 a4 x15 15AT 15 100.0
switch 17E a6 a5 x17 17AT 17 100.0
switch 17W b5 b6 x17 17BT 17 100.0
switch 27E b8 b7 x27 27BT 27 100.0
switch 27W a7 a8 x27 27AT 27 100.0
switch 29E a10 a9 x29 29AT 29 100.0
switch 29W b9 b10 x29 29BT 29 100.0
switch 41E m22 m21 x41 43T 41 100.0
switch 41W m11 m12 x41 41T 41 100.0
switch 43E m13 m12 x43 41T 43 100.0
switch 43W m22 m23 x43 43T 43 100.0
switch 45 m14 e0 j1 45T 45 100.0
switch 47 m24 j2 s0 47T 47 100.0
switch 9 y4 y5 y6 9T 9 100.0
track A1T a10 a11 A1T - 400.0
track A2T a11 a12 A2T - 600.0
track A3T a12 a13 A3T - 600.0
track A4T a13 broadway1 A4T - 500.0
track B1T b11 b10 B1T - 400.0
track B2T b12 b11 B2T - 600.0
track B3T b13 b12 B3T - 600.0
track B4T broadway2 b13 B4T - 500.0
track C1T a6 a7 C1T - 500.0
track C2T b7 b6 C2T - 500.0
track E10T e9 e10 E10T - 600.0
track E11T e10 e11 E11T - 600.0
track E12T e11 e12 E12T - 600.0
track E13T e12 e13 E13T - 600.0
track E14T e13 e14 E14T - 600.0
track E15T e14 e15 E15T - 600.0
track E16T e15 e16 E16T - 600.0
track E1T e0 e1 E1T - 600.0
track E2T e1 e2 E2T - 600.0
track E3T e2 e3 E3T - 600.0
track E4T e3 e4 E4T - 600.0
track E5T e4 e5 E5T - 600.0
track E6T e5 e6 E6T - 600.0
track E7T e6 e7 E7T - 600.0
track E8T e7 e8 E8T - 600.0
track E9T e8 e9 E9T - 600.0
track G1T a2 a3 G1T - 350.0
track G2T b3 b2 G2T - 350.0
track H1T a4 a5 H1T - 350.0
track H2T b5 b4 H2T - 350.0
track J1T a8 a9 J1T - 350.0
track J2T b9 b8 J2T - 350.0
track K1T m13 m14 K1T - 400.0
track K2T m23 m24 K2T - 400.0
track LT1 m8 m10 LT1 - 400.0
track LT2 locust m8 LT2 - 600.0
track N1T n0 n1 N1T - 500.0
track N2T n1 n2 N2T - 1200.0
track N3T n2 n3 N3T - 1200.0
track N4T n3 north N4T - 1200.0
track P1T m10 m11 P1T - 500.0
track P2T market m21 P2T - 500.0
track S1T s1 s0 S1T - 500.0
track S2T s2 s1 S2T - 1200.0
track S3T s3 s2 S3T - 1200.0
track S4T south s3 S4T - 1200.0
track ST1 yard1 y5 ST1 - 600.0
track ST2 yard2 y6 ST2 - 600.0
track ST3 z3 yard3 ST3 - 600.0
track W10T w10 w9 W10T - 600.0
track W11T w11 w10 W11T - 600.0
track W12T w12 w11 W12T - 600.0
track W13T w13 w12 W13T - 600.0
track W14T w14 w13 W14T - 600.0
track W15T w15 w14 W15T - 600.0
track W16T w16 w15 W16T - 600.0
track W1T w1 w0 W1T - 600.0
track W2T w2 w1 W2T - 600.0
track W3T w3 w2 W3T - 600.0
track W4T w4 w3 W4T - 600.0
track W5T w5 w4 W5T - 600.0
track W6T w6 w5 W6T - 600.0
track W7T w7 w6 W7T - 600.0
track W8T w8 w7 W8T - 600.0
track W9T w9 w8 W9T - 600.0
track Y1T y2 y1 Y1T - 500.0
track Y2T y4 y2 Y2T - 500.0
track Z1T z1 z2 Z1T - 500.0
track Z2T z2 z3 Z2T - 500.0]],
  ["dock"] = [[
signal 100L g2 103A
signal 100Ra f2 105
signal 100Rb f1 105
signal 102L g3 103B
signal 102R f3 103B
signal 104La g4 F4T
signal 104Lb e4 P4WT
signal 104Ra e4 P4ET
signal 104Rb f4 F4T
signal 110L e2 P2WT
signal 110R e2 P2ET
signal 112L e3 P3WT
signal 112R e3 P3ET
signal 122La d4 119
signal 122Lb d5 119
signal 122R c4 121B
signal 124L d3 125A
signal 124R c3 121A
signal 126L d2 125B
signal 126Ra c2 127
signal 126Rb c1 127
signal 138R a0 153A
signal 148L b1 133A
signal 148R a1 153B
signal 150L b2 145A
signal 150R a2 133B
signal 152L b3 151B
signal 152R a3 145B
signal 154L b4 151A
signal 154R a4 A4
signal 86La m2 85
signal 86Lb m1 85
signal 86R l2 89B
signal 88L m3 87A
signal 88R l3 89A
signal 90La m4 83
signal 90Lb m5 83
signal 90R l4 87B
signal 94L k2 J2T
signal 94R h2 H2T
signal 96L k3 J3T
signal 96R h3 H3T
signal 98L k4 J4T
signal 98R h4 H4T
switch 103A r2 g2 x103 F2T 103 200.0
switch 103B g3 f3 x103 F3T 103 400.0
switch 105 r2 f2 f1 F2T 105 200.0
switch 119 q4 d4 d5 C4T 119 300.0
switch 121A c3 q3 x121 C3T 121 300.0
switch 121B q4 c4 x121 C4T 121 400.0
switch 125A q3 d3 x125 C3T 125 400.0
switch 125B d2 q2 x125 C2T 125 400.0
switch 127 q2 c2 c1 C2T 127 300.0
switch 133A p1 b1 x133 A1T 133 600.0
switch 133B p2 a2 x133 A2T 133 500.0
switch 145A p2 b2 x145 A2T 145 400.0
switch 145B p3 a3 x145 A3T 145 700.0
switch 151A p4 b4 x151 A4T 151 200.0
switch 151B b3 p3 x151 A3T 151 200.0
switch 153A a0 s0 x153 A0T 153 200.0
switch 153B p1 a1 x153 A1T 153 300.0
switch 83 t4 m4 m5 L4T 83 200.0
switch 85 t2 m2 m1 L2T 85 300.0
switch 87A t3 m3 x87 L3T 87 500.0
switch 87B t4 l4 x87 L4T 87 500.0
switch 89A l3 t3 x89 L3T 89 200.0
switch 89B t2 l2 x89 L2T 89 400.0
track A4 p4 a4 A4T - 700.0
track B1T b1 c1 B1T - 500.0
track B2T b2 c2 B2T - 500.0
track B3T b3 c3 B3T - 500.0
track B4T c4 b4 B4T - 500.0
track E1T m1 east1 E1T - 5000.0
track E2T m2 east2 E2T - 5000.0
track E3T m3 east3 E3T - 5000.0
track E4T east4 m4 E4T - 5000.0
track E5T m5 industry E5T - 800.0
track F4T g4 f4 F4T - 400.0
track G2T g2 h2 G2T - 300.0
track G3T g3 h3 G3T - 300.0
track G4T h4 g4 G4T - 300.0
track H2T h2 i2 H2T - 200.0
track H3T h3 i3 H3T - 200.0
track H4T i4 h4 H4T - 200.0
track J2T j2 k2 J2T - 200.0
track J3T j3 k3 J3T - 200.0
track J4T k4 j4 J4T - 200.0
track K2T k2 l2 K2T - 370.0
track K3T k3 l3 K3T - 370.0
track K4T l4 k4 K4T - 370.0
track MT d5 mail MT - 600.0
track P2ET e2 f2 P2ET - 600.0
track P2WT d2 e2 P2WT - 600.0
track P3ET e3 f3 P3ET - 600.0
track P3WT d3 e3 P3WT - 600.0
track P4ET f4 e4 P4ET - 600.0
track P4WT e4 d4 P4WT - 600.0
track S2T i2 j2 S2T - 230.0
track S3T i3 j3 S3T - 230.0
track S4T j4 i4 S4T - 230.0
track spur s0 spur_end A0T - 100.0
track W0T lead a0 W0T - 1500.0
track W1T west1 a1 W1T - 5000.0
track W2T west2 a2 W2T - 5000.0
track W3T west3 a3 W3T - 5000.0
track W4T a4 west4 W4T - 5000.0
track XT express f1 XT - 500.0]],
  ["los-angeles"] = [[
signal 1403 b 1
signal 1404F s 2T1
signal 1406P m 4
signal 1411 sn 21
signal 1412F sj 24
signal 1414P sc 22T1
signal 15B se 22
signal 16B sg 24
signal 18B so 21
signal 5B u 2
signal 7B c 1
signal 9B e 4
switch 1 b c x 1T 1 150.0
switch 14 i j k 6PAT2 14 100.0
switch 2 u q t 2T2 2 150.0
switch 21 sn sx so 21T 21 150.0
switch 22 se sf sd 22T2 22 150.0
switch 23 sl sf sx 23T 23 150.0
switch 24 sk sg sj 24T1 24 150.0
switch 3 p q x 3T1 3 150.0
switch 4 n e m 4T1 4 150.0
track 11PAT1 sm sn 11PAT1 - 100.0
track 11PAT2 from_fullerton sm 11PAT2 - 2500.0
track 12FAT si sj 12FAT - 1500.0
track 14PAT1 sb sc 14PAT1 - 100.0
track 14PAT2 sa sb 14PAT2 - 2000.0
track 15BAT se to_fullerton 15BAT - 1000.0
track 16BAT sg sh 16BAT - 1000.0
track 18BAT so sp 18BAT - 1000.0
track 22T1 sc sd 22T1 - 200.0
track 24T2 sk sl 24T2 - 200.0
track 2T1 s t 2T1 - 200.0
track 3PAT1 b a 3PAT1 - 100.0
track 3PAT2 a from_mission 3PAT2 - 2500.0
track 4FAT r s 4FAT - 1500.0
track 4T2A o p 4T2A - 100.0
track 4T2B n o 4T2B - 100.0
track 5BAT u to_mission 5BAT - 1000.0
track 6P j l 6PAT2 - 900.0
track 6PAT1 l m 6PAT1 - 100.0
track 7BAT c d 7BAT - 1000.0
track 8AT1 h i 8AT1 - 700.0
track 8AT2 g h 8AT2 - 700.0
track 9BAT e f 9BAT - 1000.0
track coach k coach_yard - - 500.0
track NFI f north_freight_in - - 1000.0
track NFO north_freight_out r - - 1000.0
track NPI d north_passenger_in - - 1000.0
track NPO north_passenger_out g - - 1000.0
track RIVER_N south_freight_in north_freight_out - - 6000.0
track RIVER_S north_freight_in south_freight_out - - 6000.0
track SFI sp south_freight_in - - 1000.0
track SFO south_freight_out si - - 1000.0
track SPI sh south_passenger_in - - 1000.0
track SPO south_passenger_out sa - - 1000.0
track STATION_N south_passenger_in north_passenger_out - - 6000.0
track STATION_S north_passenger_in south_passenger_out - - 6000.0]],
  ["martinez"] = [[
signal 2La c 1
signal 2Lb d 1
signal 2Ra a 2T
signal 2Rb a 2T
signal 351 e 5
signal 353 f 5
signal 356 h 7
signal 358 i 7
signal 359 j 7
signal D352 to_tracy 352T
signal D365 k 365T
switch 1 b c d 1T 1 200.0
switch 5 g e f 5T 5 200.0
switch 7 j i h 7T 7 200.0
track 2T a b 2T - 300.0
track 352T to_tracy h 352T - 3000.0
track 358T i from_tracy 358T - 300.0
track 365T k j 365T - 3000.0
track EAT from_oakland a EAT - 4000.0
track EBT c to_bridge EBT - 4000.0
track ETT d to_tracy ETT - 3000.0
track MST tracy k MST - 4000.0
track WBT from_bridge e WBT - 4000.0
track WTT from_tracy f WTT - 3000.0
track WXT g to_oakland WXT - 4000.0]],
  ["north-junction"] = [[
signal 1403 b 1
signal 1404F s 2T1
signal 1406P m 4
signal 5B u 2
signal 7B c 1
signal 9B e 4
switch 1 b c x 1T 1 150.0
switch 14 i j k 6PAT2 14 100.0
switch 2 u q t 2T2 2 150.0
switch 3 p q x 3T1 3 150.0
switch 4 n e m 4T1 4 150.0
track 2T1 s t 2T1 - 200.0
track 3PAT1 b a 3PAT1 - 100.0
track 3PAT2 a from_mission 3PAT2 - 2500.0
track 4FAT r s 4FAT - 1500.0
track 4T2A o p 4T2A - 100.0
track 4T2B n o 4T2B - 100.0
track 5BAT u to_mission 5BAT - 1000.0
track 6P j l 6PAT2 - 900.0
track 6PAT1 l m 6PAT1 - 100.0
track 7BAT c d 7BAT - 1000.0
track 8AT1 h i 8AT1 - 700.0
track 8AT2 g h 8AT2 - 700.0
track 9BAT e f 9BAT - 1000.0
track coach k coach_yard - - 500.0
track NFI f north_freight_in - - 1000.0
track NFO north_freight_out r - - 1000.0
track NPI d north_passenger_in - - 1000.0
track NPO north_passenger_out g - - 1000.0]],
  ["oakland"] = [[
derail 103 g9 g10 105T 103 20.0
derail 119 z13 z12 117T 119 20.0
derail 15 g5 g6 17T 15 20.0
derail 25 g3 g4 27T 25 20.0
derail 45 v2 v3 45T 45 20.0
derail 5 u4 u6 5T 5 20.0
derail 63 g7 g8 65T 63 20.0
derail 73 y13 y12 77T 73 20.0
derail 89 g1 g2 91T 89 20.0
signal 100 w5 101
signal 102 w6 101
signal 104 z2 105
signal 106 g9 103
signal 108 z4 107
signal 110 z6 109
signal 112 z7 109
signal 116 z8 117
signal 118 z9 115
signal 120 z10 115
signal 122 w9 121
signal 124 w12 123B
signal 16 g6 15
signal 18 k4 17
signal 19 k3 17
signal 2 i7 3
signal 22 u3 27
signal 24 g3 25
signal 26 u2 27
signal 28 i4 31
signal 30 i3 31
signal 34 i1 29
signal 36 k1 29
signal 38 j3 41
signal 4 i6 3
signal 40 v1 41
signal 42 j2 41
signal 44 v2 45
signal 46 j7 67
signal 48 j5 43
signal 6 u4 5
signal 64 g7 63
signal 68 l3 65
signal 70 w2 71B
signal 72 e13 71A
signal 74 e10 75
signal 76 e9 75
signal 78 y8 77
signal 80 y9 79
signal 82 y10 79
signal 84 y4 95
signal 86 y6 93
signal 88 y7 93
signal 92 g1 89
signal 94 y2 91
signal 96 e6 97
signal 98 e3 123A
switch 101 w5 w6 z1 101T 101 100.0
switch 105 z3 z2 g10 105T 105 100.0
switch 107 z3 z4 z5 107T 107 100.0
switch 109 z5 z6 z7 107T 109 100.0
switch 115 z11 z9 z10 117T 115 100.0
switch 117 z13 z8 z11 117T 117 100.0
switch 121 w10 w9 z12 121T 121 100.0
switch 123A e3 e4 x123 123AT 123 100.0
switch 123B w11 w12 x123 123BT 123 100.0
switch 125A e5 e15 x125 123AT 125 100.0
switch 125B w11 w10 x125 123BT 125 100.0
switch 17 k3 k4 g5 17T 17 100.0
switch 27 u3 u2 g4 27T 27 100.0
switch 29 e14 i1 k1 29T 29 200.0
switch 3 i7 i6 u6 3T 3 100.0
switch 31 i3 i4 u1 31T 31 100.0
switch 41 j2 j3 v1 41T 41 100.0
switch 43 j5 j4 v3 43T 43 100.0
switch 65 l4 l3 g8 65T 65 100.0
switch 67 w1 j7 l4 67T 67 200.0
switch 71A e14 e13 x71 71AT 71 100.0
switch 71B w2 w1 x71 71BT 71 100.0
switch 75 e10 e9 y12 75T 75 100.0
switch 77 y13 y8 y11 77T 77 100.0
switch 79 y11 y9 y10 77T 79 100.0
switch 91 y3 y2 g2 91T 91 100.0
switch 93 y5 y6 y7 95T 93 100.0
switch 95 y3 y4 y5 95T 95 100.0
switch 97 e5 e6 y1 97T 97 100.0
track E1T from_bridge e1 E1T - 900.0
track E2T e1 e2 E2T - 500.0
track E3T e2 e3 E3T - 300.0
track E4T e6 e7 E4T - 900.0
track E5T e7 e8 E5T - 600.0
track E6T e8 e9 E6T - 300.0
track E7T e10 e11 E7T - 900.0
track E8T e11 e12 E8T - 600.0
track E9T e12 e13 E9T - 300.0
track east_storage east_store g1 - - 900.0
track I1T i1 i2 I1T - 800.0
track I2T i2 i3 I2T - 300.0
track I3T i4 i5 I3T - 800.0
track I4T i5 i6 I4T - 300.0
track I5T i7 i8 I5T - 500.0
track I6T i8 to_ie I6T - 900.0
track ie_storage ie_store g3 - - 900.0
track J1T from_ie j1 J1T - 900.0
track J2T j1 j2 J2T - 300.0
track J3T j3 j4 J3T - 900.0
track J4T j5 j6 J4T - 800.0
track J5T j6 j7 J5T - 300.0
track K1T k1 k2 K1T - 1000.0
track K2T k2 k3 K2T - 300.0
track K3T k4 k5 K3T - 500.0
track K4T k5 to_key K4T - 900.0
track key_storage key_shops g7 - - 900.0
track key_yard g6 key_store - - 900.0
track L1T from_key l1 L1T - 900.0
track L2T l1 l2 L2T - 500.0
track L3T l2 l3 L3T - 300.0
track S1T y4 y8 S1T - 1280.0
track S2T y6 y9 S2T - 1080.0
track S3T y7 y10 S3T - 1080.0
track S4T z4 z8 S4T - 1280.0
track S5T z6 z9 S5T - 1080.0
track S6T z7 z10 S6T - 1080.0
track S7T u3 u4 S7T - 780.0
track S8T v1 v2 S8T - 880.0
track U1T u1 u2 U1T - 200.0
track W1T w2 w3 W1T - 900.0
track W2T w3 w4 W2T - 600.0
track W3T w4 w5 W3T - 300.0
track W4T w6 w7 W4T - 900.0
track W5T w7 w8 W5T - 600.0
track W6T w8 w9 W6T - 300.0
track W7T w12 w13 W7T - 300.0
track W8T w13 w14 W8T - 500.0
track W9T w14 to_bridge W9T - 900.0
track west_storage west_store g9 - - 900.0
track X1 e4 e15 123AT - 200.0
track Y1T y1 y2 Y1T - 200.0
track Z1T z1 z2 Z1T - 200.0]],
  ["san-francisco"] = [[
signal 10 s1 1
signal 2 w7 1
signal 20 d1 A1T
signal 22 d2 21A
signal 24 d3 21B
signal 26 d4 C1T
signal 28 d5 25
signal 30 d6 25
signal 32 t1 21A
signal 34 b1 21B
signal 36 e1 25
signal 38 a8 27
signal 4 n2 3
signal 40 b3 29A
signal 42 c2 29B
signal 44 a7 27
signal 46 t2 27
signal 48 b2 29A
signal 50 c1 29B
signal 52 a10 31
signal 56 a9 31
signal 58 b4 31
signal 6 s2 7
signal 60 c3 33A
signal 62 e2 33B
signal 64 k1 35
signal 66 a11 41
signal 68 c8 41
signal 70 c7 39A
signal 72 e5 39B
signal 76 f3 43B
signal 78 w5 45A
signal 8 n1 1
signal 80 w3 43A
signal 82 a1 3
signal 84 a2 5
signal 86 a3 5
signal 88 a4 7
signal 90 a5 9
signal 92 a6 9
switch 1 w7 n1 s1 1T 1 100.0
switch 21A d2 t1 x21 21AT 21 100.0
switch 21B b1 d3 x21 21BT 21 100.0
switch 25 e1 d5 d6 25T 25 100.0
switch 27 a8 a7 t2 27T 27 100.0
switch 29A b2 b3 x29 29AT 29 100.0
switch 29B c2 c1 x29 29BT 29 100.0
switch 3 n2 a1 n3 3T 3 100.0
switch 31 a10 a9 b4 31T 31 100.0
switch 33A c3 c4 x33 33AT 33 100.0
switch 33B e3 e2 x33 33BT 33 100.0
switch 35 c5 c4 k1 35T 35 100.0
switch 37A e3 e4 x37 33BT 37 100.0
switch 37B c6 c9 x37 37BT 37 100.0
switch 39A c6 c7 x39 37BT 39 100.0
switch 39B e5 e6 x39 39BT 39 100.0
switch 41 f1 a11 c8 41T 41 100.0
switch 43A w3 w4 x43 43AT 43 100.0
switch 43B f2 f3 x43 45BT 43 100.0
switch 45A w5 w8 x45 43AT 45 100.0
switch 45B f2 f1 x45 45BT 45 100.0
switch 5 n3 a2 a3 3T 5 100.0
switch 7 s2 a4 s3 7T 7 100.0
switch 9 s3 a5 a6 7T 9 100.0
track A1T d1 a7 A1T - 400.0
track A2T a8 a9 A2T - 400.0
track A3T a10 a11 A3T - 900.0
track B1T b1 b2 B1T - 200.0
track B2T b3 b4 B2T - 400.0
track C1T d4 c1 C1T - 500.0
track C2T c2 c3 C2T - 500.0
track C3T c7 c8 C3T - 300.0
track D1T e1 e2 D1T - 1100.0
track D2T e5 tail D2T - 500.0
track E1T f3 f4 E1T - 300.0
track E2T f4 f5 E2T - 400.0
track E3T f5 to_bridge E3T - 700.0
track KT pocket k1 KT - 450.0
track N1T n1 n2 N1T - 400.0
track P1AT a1 m1 P1AT - 450.0
track P1BT m1 d1 P1BT - 350.0
track P2AT a2 m2 P2AT - 350.0
track P2BT m2 d2 P2BT - 350.0
track P3AT a3 m3 P3AT - 450.0
track P3BT m3 d3 P3BT - 350.0
track P4AT a4 m4 P4AT - 450.0
track P4BT m4 d4 P4BT - 350.0
track P5AT a5 m5 P5AT - 350.0
track P5BT m5 d5 P5BT - 350.0
track P6AT a6 m6 P6AT - 350.0
track P6BT m6 d6 P6BT - 350.0
track S1T s1 s2 S1T - 400.0
track T2T t1 t2 T2T - 300.0
track W1T from_bridge w1 W1T - 700.0
track W2T w1 w2 W2T - 400.0
track W3T w2 w3 W3T - 300.0
track W4T w5 w6 W4T - 500.0
track W5T w6 w7 W5T - 300.0
track X1 w4 w8 43AT - 200.0
track X2 c5 c9 35T - 100.0
track X3 e4 e6 39BT - 200.0]],
  ["siding"] = [[
signal 2R a 1
signal 4L b 1
signal 4R d 3
signal 6L c 1
signal 6R e 3
signal 8L f 3
switch 1 a b c 1T 1 100.0
switch 3 f d e 3T 3 100.0
track ET f east ET - 4000.0
track MT b d MT - 2000.0
track ST c e ST - 2000.0
track WT west a WT - 4000.0]],
  ["south-junction"] = [[
signal 1411 sn 21
signal 1412F sj 24
signal 1414P sc 22T1
signal 15B se 22
signal 16B sg 24
signal 18B so 21
switch 21 sn sx so 21T 21 150.0
switch 22 se sf sd 22T2 22 150.0
switch 23 sl sf sx 23T 23 150.0
switch 24 sk sg sj 24T1 24 150.0
track 11PAT1 sm sn 11PAT1 - 100.0
track 11PAT2 from_fullerton sm 11PAT2 - 2500.0
track 12FAT si sj 12FAT - 1500.0
track 14PAT1 sb sc 14PAT1 - 100.0
track 14PAT2 sa sb 14PAT2 - 2000.0
track 15BAT se to_fullerton 15BAT - 1000.0
track 16BAT sg sh 16BAT - 1000.0
track 18BAT so sp 18BAT - 1000.0
track 22T1 sc sd 22T1 - 200.0
track 24T2 sk sl 24T2 - 200.0
track SFI sp south_freight_in - - 1000.0
track SFO south_freight_out si - - 1000.0
track SPI sh south_passenger_in - - 1000.0
track SPO south_passenger_out sa - - 1000.0]],
  ["suisun-bay"] = [[
signal 1Ra e1 1BT
signal 1Rb e2 1CT
signal 2L e8 2CT
signal 2R e5 2BT
signal 361 w9 361T
signal 380 e9 380T
signal 7L w5 7BT
signal 7R w8 7CT
signal 8La w1 8BT
signal 8Lb w2 8CT
track 1AT from_martinez e1 1AT - 4000.0
track 1BT e1 e2 1BT - 3000.0
track 1CT e2 e3 1CT - 1500.0
track 1DT e3 e4 1DT - 500.0
track 2AT e4 e5 2AT - 1200.0
track 2BT e5 e6 2BT - 600.0
track 2CT e7 e8 2CT - 600.0
track 2DT e8 e9 2DT - 6200.0
track 2T e6 e7 2T - 336.0
track 361T w9 to_martinez 361T - 4000.0
track 380T e9 to_benicia 380T - 4000.0
track 7AT w4 w5 7AT - 1200.0
track 7BT w5 w6 7BT - 600.0
track 7CT w7 w8 7CT - 600.0
track 7DT w8 w9 7DT - 6200.0
track 7T w6 w7 7T - 336.0
track 8AT from_benicia w1 8AT - 4000.0
track 8BT w1 w2 8BT - 3000.0
track 8CT w2 w3 8CT - 1500.0
track 8DT w3 w4 8DT - 500.0]],
}
