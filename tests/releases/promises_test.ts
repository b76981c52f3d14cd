/** Both promises. Their tests share each release's tree and its default disks, so they take turns. */
import "./stored.ts";
import "./usable.ts";
