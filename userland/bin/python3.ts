/** `python3`: the name by which most scripts ask for `python`. */
import "./python.ts";
