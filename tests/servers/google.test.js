import { describeWithServer } from "../support/servers.js";
import { relayTo } from "./relay.js";
import { everyScenario } from "./scenarios/index.js";
import { longListings } from "./scenarios/listings.js";

describeWithServer("google", "fake-gcs-server", (server) => {
  everyScenario(server);

  // This server cuts a listing into pages only if it is asked to.
  longListings(server, 3, () =>
    relayTo(server, (request, forward) => {
      if (request.url.includes("prefix=")) request.url += "&maxResults=3";
      return forward();
    }),
  );
});
