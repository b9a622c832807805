module com.example.fleet {
  requires io.herdless;
  requires cache.api;

  // Herdless reads and builds the records that are cached.
  opens com.example.fleet to
      io.herdless;
}
