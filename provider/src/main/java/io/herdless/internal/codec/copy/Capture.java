package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.serial.Recipe;
import io.herdless.internal.codec.serial.SerialProxy;
import io.herdless.internal.codec.serial.Wrapper;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Takes one decoded value apart into {@link Part}s. A caller may get that value too, so the parts
 * keep nothing of it that is mutable.
 *
 * <p>A copy makes its objects in the order of this walk. So the first reference to an object makes
 * it, and every later one finds it made.
 */
final class Capture {
  /** An island's streams take the stack of several plain levels. */
  private static final int LEVELS_OF_AN_ISLAND = 8;

  /** This walk takes less stack for a level than decoding does. */
  private static final int LEVELS_PER_DEPTH = 2;

  private static final long PART_BYTES = Sizes.instance(5, 0);
  private static final @Nullable Object[] NO_PARTS = {};

  private final Templates templates;
  private final Classes.Scope scope;
  private final boolean inOrderOfStream;

  /** Whether the value was decoded for this capture alone. */
  private final boolean isPrivate;

  /** The part for each mutable object, or what stands for one that proved immutable. */
  private final IdentityHashMap<Object, Object> seen = new IdentityHashMap<>();

  private final IdentityHashMap<Object, Object> rebuilt = new IdentityHashMap<>(2);
  private Wrapper.@Nullable Opener opener;

  /** The objects that the parts keep. */
  final List<Object> kept = new ArrayList<>();

  /** What the parts themselves take. */
  long heapBytes;

  int slots;
  int deepest;
  boolean hasCycle;
  boolean hasIsland;

  /** Whether a hook has set a field that a copy gets only if the same hook runs again. */
  boolean hasHookedState;

  /** Whether a copy runs a constructor that may refuse its parts. */
  boolean hasRecord;

  /** Whether a copy hashes or compares a mutable object by its state. */
  boolean hasMutableKey;

  /** Ends the capture of a value that a caller may get, before a hook has changed it. */
  static final class WouldRunHook extends RuntimeException {
    private static final long serialVersionUID = 1;

    WouldRunHook() {
      super(null, null, false, false);
    }
  }

  Capture(Templates templates, Classes.Scope scope, boolean isPrivate, boolean inOrderOfStream) {
    this.isPrivate = isPrivate;
    this.templates = templates;
    this.scope = scope;
    this.inOrderOfStream = inOrderOfStream;
  }

  /** Returns a part, or an immutable object. Throws if no copy would be like a decoded one. */
  @Nullable Object take(@Nullable Object object, int level)
      throws IOException, ReflectiveOperationException {
    if (object == null) {
      return null;
    }
    Rule rule = object instanceof String ? Rule.Simply.SHARED : templates.rule(object.getClass());
    if (rule instanceof Fields fields
        && (fields.isConstant(object) || scope.shapes().isMarker(object))) {
      return object;
    } else if (rule == Rule.Simply.SHARED) {
      kept.add(object);
      return object;
    }
    Object known = seen.get(object);
    if (known != null) {
      return known instanceof Part part ? again(part) : known;
    }
    deepest = Math.max(deepest, level / LEVELS_PER_DEPTH);
    Depth.check(deepest);
    return takeNew(object, rule, level + 1);
  }

  private Object takeNew(Object object, Rule rule, int level)
      throws IOException, ReflectiveOperationException {
    if (rule instanceof Fields fields) {
      return bean(object, fields, level);
    } else if (rule instanceof Rule.Built built) {
      return built(object, built, level);
    } else if (rule instanceof Rule.Cloned cloned) {
      Object own = cloned.cloning().apply(new Object[] {object});
      kept.add(own);
      return finish(begin(object, new Part.Built(cloned.cloning())), new Object[] {own});
    } else if (rule instanceof Rule.Wrapped wrapped) {
      return with(object, new Part.Built(wrapped.build()), level, new Object[] {wrapped(object)});
    } else if (object instanceof Object[] array) {
      Part items = new Part.Items(array.getClass().getComponentType());
      return with(object, items, level, Arrays.copyOf(array, array.length, Object[].class));
    } else if (rule == Rule.Simply.RECIPE) {
      hasRecord = true;
      Recipe recipe = requireNonNull(Recipe.of(object));
      Part built = new Part.Built(parts -> recipe.build(Arrays.asList(parts)));
      return with(object, built, level, recipe.takeApart(object).toArray());
    }
    Part filled = rule == Rule.Simply.FILLED ? Containers.emptyLike(object, scope.shapes()) : null;
    if (filled == null) {
      return island(object, level);
    } else if (object instanceof EnumMap<?, ?> map) {
      // The part keeps an empty one to clone.
      heapBytes += templates.footprint.emptied(map) + Sizes.instance(1, 0);
    }
    with(object, filled, level, requireNonNull(JdkTypes.contents(object)).toArray());
    noteKeys(object, filled.parts);
    return filled;
  }

  /** What a wrapper wraps, or an equal object with the same members if it shows only its proxy. */
  private Object wrapped(Object wrapper) throws IOException {
    opener = opener == null ? new Wrapper.Opener() : opener;
    Object shown = opener.open(wrapper);
    if (shown instanceof Collection || shown instanceof Map || shown instanceof Object[]) {
      return shown;
    }
    Object inner = SerialProxy.original(shown);
    if (!inner.getClass().getName().contains("Immutable")) {
      rebuilt.put(inner, inner);
    }
    return inner;
  }

  /**
   * Refuses a value that may hold a mutable collection both behind a wrapper and by itself. The one
   * behind the wrapper was built anew, so a copy would have two.
   */
  void requireWrappersApart() {
    Set<Class<?>> types = new HashSet<>();
    rebuilt.keySet().forEach(inner -> types.add(inner.getClass()));
    if (!types.isEmpty()
        && seen.keySet().stream()
            .anyMatch(it -> types.contains(it.getClass()) && !rebuilt.containsKey(it))) {
      throw new Unconvertible("a wrapper in it may show a collection that it also holds");
    }
  }

  private void noteKeys(Object container, @Nullable Object[] parts) {
    if (hasMutableKey || !(container instanceof Set || container instanceof Map)) {
      return;
    }
    boolean sorted = container instanceof SortedSet || container instanceof SortedMap;
    for (int i = 0; i < parts.length; i += container instanceof Map ? 2 : 1) {
      Object key = parts[i] instanceof Part.Again again ? again.first : parts[i];
      hasMutableKey |=
          key instanceof Part
              && (sorted || !(key instanceof Part.Bean bean && bean.cloner.hashesByIdentity));
    }
  }

  private Part bean(Object object, Fields rule, int level)
      throws IOException, ReflectiveOperationException {
    List<Field> remade = rule.remade(object, scope);
    Part.Bean bean = begin(object, rule.bean(object, remade));
    hasHookedState |= rule.dropsStateOf(object);
    rule.keptHash().forget(bean.prototype);
    Field[] fields = rule.references(inOrderOfStream);
    Field[] mutable = new Field[fields.length];
    @Nullable Object[] parts = new Object[fields.length];
    int count = 0;
    for (Field field : fields) {
      Object value = ClassShape.get(field, bean.prototype);
      Object part = remade.contains(field) ? null : take(value, level);
      if (part instanceof Part) {
        mutable[count] = field;
        parts[count++] = part;
      }
      if (!isSame(part, value)) {
        ClassShape.set(field, bean.prototype, part instanceof Part ? null : part);
      }
    }
    bean.fields = rule.shared(mutable, count);
    heapBytes += templates.footprint.shallow(object.getClass());
    return finish(bean, Arrays.copyOf(parts, count));
  }

  private Object built(Object object, Rule.Built rule, int level)
      throws IOException, ReflectiveOperationException {
    long before = heapBytes;
    Part part = with(object, new Part.Built(rule.build()), level, rule.apart().apply(object));
    if (!areImmutable(part.parts)) {
      hasRecord |= object instanceof Record;
      noteKeys(object, part.parts);
      return part;
    }
    heapBytes = before;
    kept.add(object);
    seen.put(object, object);
    return object;
  }

  private Object island(Object object, int level) throws IOException, ReflectiveOperationException {
    if (!isPrivate && !JdkTypes.isJdk(object.getClass())) {
      throw new WouldRunHook();
    }
    List<@Nullable Object> referred = new ArrayList<>();
    Island island = Island.of(object, scope, referred);
    with(object, island, level + LEVELS_OF_AN_ISLAND, referred.toArray());
    if (!island.existsFirst() && areImmutable(island.parts)) {
      // It may be a sole instance, or the proxy of something immutable.
      Object read = island.read(new Copy(slots, null, false));
      if (isSame(read, object) || templates.rule(read.getClass()) == Rule.Simply.SHARED) {
        seen.put(object, read);
        return read;
      }
    }
    hasIsland = true;
    heapBytes += island.heapBytes();
    return island;
  }

  /** Takes over the array. */
  private Part with(Object object, Part part, int level, @Nullable Object[] referred)
      throws IOException, ReflectiveOperationException {
    begin(object, part);
    for (int i = 0; i < referred.length; i++) {
      referred[i] = take(referred[i], level);
    }
    return finish(part, referred);
  }

  private <P extends Part> P begin(Object object, P part) {
    seen.put(object, part);
    return part;
  }

  private Part finish(Part part, @Nullable Object[] parts) {
    part.parts = parts.length == 0 ? NO_PARTS : parts;
    heapBytes += PART_BYTES + (parts.length == 0 ? 0 : Sizes.array(parts.length, Sizes.REFERENCE));
    return part;
  }

  private Part again(Part part) {
    if (!part.isFinished()) {
      hasCycle = true;
      if (!part.existsFirst()) {
        throw new Unconvertible("an object in it is needed to build itself");
      }
    }
    if (part.again == null) {
      part.again = new Part.Again(part, slots++);
      heapBytes += Sizes.instance(3, Integer.BYTES);
    }
    return part.again;
  }

  private static boolean areImmutable(@Nullable Object[] parts) {
    for (Object part : parts) {
      if (part instanceof Part) {
        return false;
      }
    }
    return true;
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean isSame(@Nullable Object one, @Nullable Object other) {
    return one == other;
  }
}
