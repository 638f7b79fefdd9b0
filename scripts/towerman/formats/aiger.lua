-- The model that `towerman prove` checks, as binary AIGER.
return { write = require("towerman.verify.proof").export }
