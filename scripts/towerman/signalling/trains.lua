-- plant:use "trains": the plant's trains, to set their defaults or declare services; see docs/reference/trains.md.
-- Every plant with a layout has trains, whether it says this or not.
return require("towerman.trains").of
