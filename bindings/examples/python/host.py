"""Works the siding through ctypes, and goes back to a snapshot.

usage: host.py [LIBRARY]
"""
import ctypes
import sys
from ctypes import POINTER, byref, c_bool, c_char, c_char_p, c_int, c_int64, c_size_t, c_void_p


class Error(ctypes.Structure):
    """twr_error"""
    _fields_ = [("status", c_int), ("line", c_int), ("column", c_int), ("file", c_char * 1024), ("message", c_char * 4096)]


# Without these, ctypes would cut pointers and times down to an int.
PROTOTYPES = {
    "twr_open": (c_void_p, c_char_p, c_void_p, POINTER(Error)),
    "twr_close": (None, c_void_p),
    "twr_last_error": (POINTER(Error), c_void_p),
    "twr_command": (c_int, c_void_p, c_char_p),
    "twr_advance": (c_int, c_void_p, c_int64),
    "twr_aspect": (c_char_p, c_void_p, c_char_p),
    "twr_save": (c_int, c_void_p, POINTER(c_void_p), POINTER(c_size_t)),
    "twr_restore": (c_int, c_void_p, c_char_p, c_size_t, POINTER(c_bool)),
}

lib = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libtowerman.so.0")
for name, (result, *arguments) in PROTOTYPES.items():
    getattr(lib, name).restype, getattr(lib, name).argtypes = result, arguments

error = Error()
plant = lib.twr_open(b"siding", None, byref(error))
if not plant:
    sys.exit(error.message.decode(errors="replace"))


def check(status):
    if status != 0:
        sys.exit(lib.twr_last_error(plant).contents.message.decode(errors="replace"))


def show(when):
    print(when, "2R shows", lib.twr_aspect(plant, b"2R").decode())


check(lib.twr_command(plant, b"push 2R"))
check(lib.twr_command(plant, b"exit 6R"))
check(lib.twr_advance(plant, 5000))
show("with its route set,")

address, size = c_void_p(), c_size_t()
check(lib.twr_save(plant, byref(address), byref(size)))
snapshot = ctypes.string_at(address, size.value)
check(lib.twr_command(plant, b"occupy 1T"))
show("behind a train,")

check(lib.twr_restore(plant, snapshot, len(snapshot), None))
show("restored,")
lib.twr_close(plant)
