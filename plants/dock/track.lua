-- Dock's track, from west to east. No. 2 and No. 1 run east, No. 4 west, and No. 3 both ways.
-- Signals named R face east, and L west. Joints are lettered by their place along the line, and numbered by track.
return function(plant)
  plant:layout [[
    # From Philadelphia.
    track  W4T a4 - west4 5000ft open
    track  W3T west3 - a3 5000ft open both_ways
    track  W2T west2 - a2 5000ft open
    track  W1T west1 - a1 5000ft open
    track  W0T lead - a0 1500ft speed=15mph

    # The west junction. The freight lead ends in a short spur, unless 153 turns it out to No. 1.
    switch 153A a0 - s0 / x153    in A0T lever 153 200ft turnout=15mph
    track  spur s0 - spur_end     in A0T 100ft buffer
    switch 153B p1 - a1 / x153    in A1T lever 153 300ft turnout=15mph
    switch 133A p1 - b1 / x133    in A1T lever 133 600ft turnout=30mph
    switch 133B p2 - a2 / x133    in A2T lever 133 500ft turnout=30mph
    switch 145A p2 - b2 / x145    in A2T lever 145 400ft turnout=30mph
    switch 145B p3 - a3 / x145    in A3T lever 145 700ft turnout=30mph
    switch 151B b3 - p3 / x151    in A3T lever 151 200ft turnout=30mph
    track  A4   p4 - a4           in A4T 700ft
    switch 151A p4 - b4 / x151    in A4T lever 151 200ft turnout=30mph
    signal 138R at a0 into A0T dwarf
    signal 148R at a1 into A1T
    signal 150R at a2 into A2T
    signal 152R at a3 into A3T
    signal 154R at a4 into A4T dwarf
    signal 148L at b1 into A1T dwarf
    signal 150L at b2 into A2T dwarf
    signal 152L at b3 into A3T
    signal 154L at b4 into A4T
    track  B1T b1 - c1 500ft
    track  B2T b2 - c2 500ft
    track  B3T b3 - c3 500ft both_ways
    track  B4T c4 - b4 500ft

    # The station throat, where No. 1 ends.
    switch 127  q2 - c2 / c1      in C2T 300ft turnout=30mph
    switch 125B d2 - q2 / x125    in C2T lever 125 400ft turnout=30mph
    switch 121A c3 - q3 / x121    in C3T lever 121 300ft turnout=30mph
    switch 125A q3 - d3 / x125    in C3T lever 125 400ft turnout=30mph
    switch 121B q4 - c4 / x121    in C4T lever 121 400ft turnout=30mph
    switch 119  q4 - d4 / d5      in C4T 300ft turnout=15mph
    track  MT   d5 - mail 600ft buffer speed=15mph
    signal 126Ra at c2 into C2T
    signal 126Rb at c1 into C2T
    signal 124R  at c3 into C3T
    signal 122R  at c4 into C4T dwarf
    signal 126L  at d2 into C2T dwarf
    signal 124L  at d3 into C3T
    signal 122La at d4 into C4T
    signal 122Lb at d5 into C4T dwarf

    # The platforms, each in two halves.
    track  P2WT d2 - e2 600ft speed=45mph
    track  P2ET e2 - f2 600ft speed=45mph
    track  P3WT d3 - e3 600ft speed=45mph both_ways
    track  P3ET e3 - f3 600ft speed=45mph both_ways
    track  P4WT e4 - d4 600ft speed=45mph
    track  P4ET f4 - e4 600ft speed=45mph
    signal 110R  at e2 into P2ET
    signal 110L  at e2 into P2WT dwarf
    signal 112R  at e3 into P3ET
    signal 112L  at e3 into P3WT
    signal 104Ra at e4 into P4ET dwarf
    signal 104Lb at e4 into P4WT

    # The east end of the station.
    track  XT   express - f1 500ft buffer speed=15mph
    switch 105  r2 - f2 / f1      in F2T 200ft turnout=15mph
    switch 103A r2 - g2 / x103    in F2T lever 103 200ft turnout=30mph
    switch 103B g3 - f3 / x103    in F3T lever 103 400ft turnout=30mph
    track  F4T  g4 - f4 400ft
    signal 100Ra at f2 into F2T
    signal 100Rb at f1 into F2T dwarf
    signal 102R  at f3 into F3T
    signal 104Rb at f4 into F4T dwarf
    signal 100L  at g2 into F2T dwarf
    signal 102L  at g3 into F3T
    signal 104La at g4 into F4T
    track  G2T g2 - h2 300ft
    track  G3T g3 - h3 300ft both_ways
    track  G4T h4 - g4 300ft

    # The Passaic River. The S circuits are on the lift span.
    track  H2T h2 - i2 200ft
    track  S2T i2 - j2 230ft
    track  J2T j2 - k2 200ft
    track  H3T h3 - i3 200ft both_ways
    track  S3T i3 - j3 230ft both_ways
    track  J3T j3 - k3 200ft both_ways
    track  H4T i4 - h4 200ft
    track  S4T j4 - i4 230ft
    track  J4T k4 - j4 200ft
    signal 94R at h2 into H2T
    signal 96R at h3 into H3T
    signal 98R at h4 into H4T dwarf
    signal 94L at k2 into J2T dwarf
    signal 96L at k3 into J3T
    signal 98L at k4 into J4T
    track  K2T k2 - l2 370ft
    track  K3T k3 - l3 370ft both_ways
    track  K4T l4 - k4 370ft

    # The east junction, where No. 1 begins again.
    switch 89B t2 - l2 / x89      in L2T lever 89 400ft turnout=30mph
    switch 85  t2 - m2 / m1       in L2T 300ft turnout=30mph
    switch 89A l3 - t3 / x89      in L3T lever 89 200ft turnout=30mph
    switch 87A t3 - m3 / x87      in L3T lever 87 500ft turnout=30mph
    switch 87B t4 - l4 / x87      in L4T lever 87 500ft turnout=30mph
    switch 83  t4 - m4 / m5       in L4T 200ft turnout=15mph
    signal 86R  at l2 into L2T
    signal 88R  at l3 into L3T
    signal 90R  at l4 into L4T dwarf
    signal 86La at m2 into L2T dwarf
    signal 86Lb at m1 into L2T dwarf
    signal 88L  at m3 into L3T
    signal 90La at m4 into L4T
    signal 90Lb at m5 into L4T dwarf

    # To New York.
    track  E5T m5 - industry 800ft buffer speed=15mph
    track  E4T east4 - m4 5000ft open
    track  E3T m3 - east3 5000ft open both_ways
    track  E2T m2 - east2 5000ft open
    track  E1T m1 - east1 5000ft open
  ]]
end
