package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.heap.Footprint;
import io.herdless.internal.codec.serial.Rehash;
import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes the templates of one cache's values. */
public final class Templates {
  private static final long TEMPLATE_BYTES = Sizes.instance(2, 16);

  final Footprint footprint;

  private final Classes classes;
  private final Map<Class<?>, Rule> rules = new ConcurrentHashMap<>();

  public Templates(Classes classes, Footprint footprint) {
    this.classes = classes;
    this.footprint = footprint;
  }

  /**
   * Returns the template of a value that has just been decoded from these bytes, or null if each
   * copy must be decoded too. Runs user code.
   *
   * @param again decodes the bytes once more
   */
  public @Nullable Template of(Object decoded, byte[] bytes, Supplier<Object> again) {
    try {
      return Depth.withRoom(() -> capture(decoded, bytes, again));
    } catch (IOException | RuntimeException | LinkageError | StackOverflowError notAlike) {
      return null;
    }
  }

  Rule rule(Class<?> type) throws ReflectiveOperationException {
    Rule rule = rules.get(type);
    if (rule == null) {
      rule = Rule.of(type, classes.scope().shapes());
      rules.put(type, rule);
    }
    return rule;
  }

  private Template capture(Object decoded, byte[] bytes, Supplier<Object> again)
      throws IOException {
    Classes.Scope scope = classes.scope();
    Capture capture = new Capture(this, scope, false, false);
    Object root;
    boolean hasHooks = false;
    try {
      root = take(decoded, capture);
    } catch (Capture.WouldRunHook e) {
      hasHooks = true;
      capture = new Capture(this, scope, true, false);
      root = take(again.get(), capture);
    }
    if (capture.hasCycle && capture.hasIsland && !StandIn.isIn(bytes)) {
      // What a hook finds unfinished depends on where the cycle is entered.
      capture = new Capture(this, scope, hasHooks, true);
      root = take(hasHooks ? again.get() : decoded, capture);
    }
    capture.requireWrappersApart();
    hasHooks |= capture.hasHookedState;
    boolean rehashes = false;
    boolean mayHashTooSoon = capture.hasIsland || (capture.hasCycle && capture.hasMutableKey);
    if (mayHashTooSoon || hasHooks || capture.hasMutableKey || capture.hasRecord) {
      // The application's code that fails on a copy does so now, and not on a hit.
      Rehash rehash = new Rehash(scope.shapes());
      Copy trial = new Copy(capture.slots, rehash, true);
      Object copy = requireNonNull(Part.make(root, trial));
      rehashes = rehash.settle(part -> {}) && mayHashTooSoon;
      if (!trial.findsEveryMember()
          || (hasHooks && Digest.of(copy, scope) != Digest.of(decoded, scope))) {
        throw new Unconvertible("a copy would differ from the decoded value");
      }
    }
    long heapBytes = TEMPLATE_BYTES + capture.heapBytes + footprint.ofAll(capture.kept);
    return new Template(root, capture, heapBytes, rehashes ? scope.shapes() : null);
  }

  private static Object take(Object decoded, Capture capture) throws IOException {
    try {
      return requireNonNull(capture.take(decoded, 0));
    } catch (ReflectiveOperationException closed) {
      throw new IOException(closed);
    }
  }
}
