// What Python has worked out: the symbols, the opening numbers, and the table if there is one.
import { byId } from "./dom.js";

export const DATA = JSON.parse(byId("data").textContent);
export const TABLE = DATA.table;
