package io.herdless.internal.method;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a caller is in the middle of.
 *
 * @param holdsResources whether it may hold a connection or a lock that another caller needs
 * @param writes null unless what it reads may yet be rolled back
 * @param suspended those that cannot commit before this caller has gone on
 */
public record Transaction(
    boolean holdsResources, Uncommitted.@Nullable Results writes, List<Uncommitted> suspended) {
  public static final Transaction NONE = new Transaction(false, null);

  public Transaction(boolean holdsResources, Uncommitted.@Nullable Results writes) {
    this(holdsResources, writes, List.of());
  }
}
