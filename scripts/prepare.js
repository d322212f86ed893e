// Makes a checkout ready to run or to pack.
import { build, install } from "./steps.js";

install();
build();
