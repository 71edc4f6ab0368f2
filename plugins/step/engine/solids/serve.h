// The engine's second job: exact solids for the plugin's writer.
#pragma once

// Answers the requests on standard input until it ends. `uncertainty` is the one that the plugin's file
// states.
int serve_solids(double uncertainty);
