/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
/**
 * The page. All that comes from the machine is put in as text, never as markup, and the content
 * security policy would refuse anything else.
 */
import { render } from "preact";
import { App } from "./app.tsx";
import { connect } from "./link.ts";

connect();
render(<App />, document.body);
