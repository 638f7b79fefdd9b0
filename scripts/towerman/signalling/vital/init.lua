-- plant:use "vital": the locking and signal control alone, for a control style of your own; see docs/signalling/vital.md.
return require("towerman.signalling.vital.layer").of
