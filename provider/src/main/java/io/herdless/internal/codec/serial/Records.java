package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.RecordShape;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Refuses, in one key or value, a record whose constructor does not give its own components back.
 *
 * <p>A record can be made only by its constructor, which so runs again for each copy. One that
 * trims a name or copies a list gives the same again. One that turns cents into euros does not.
 */
public final class Records {
  /** Many rows may share one long list, and to copy it for each would take rows times members. */
  private static final int MOST_MEMBERS_COPIED = 4096;

  private final Classes.Scope scope;
  private int membersCopied;

  public Records(Classes.Scope scope) {
    this.scope = scope;
  }

  public void check(Object record) {
    RecordShape shape = scope.recordShape(record.getClass());
    build(shape, shape.components(record));
  }

  /** Builds the record that has these components. */
  public Object build(RecordShape shape, @Nullable Object[] components) {
    @Nullable Object[] given = new Object[components.length];
    for (int i = 0; i < given.length; i++) {
      given[i] = spare(components[i]);
    }
    Object record = shape.build(given);
    for (int i = 0; i < given.length; i++) {
      if (!isAlike(components[i], shape.get(record, i))) {
        throw new Unconvertible(
            ("the constructor of record %s changes its component '%s' each time that it runs, so a"
                    + " copy would differ. Convert the argument in a static factory method, or give"
                    + " the cache a Codec")
                .formatted(record.getClass().getName(), shape.name(i)));
      }
    }
    return record;
  }

  /** A constructor may change a collection in place, which shows only beside an unchanged one. */
  @SuppressWarnings("ReferenceEquality")
  private @Nullable Object spare(@Nullable Object part) {
    Object copy = membersCopied < MOST_MEMBERS_COPIED ? JdkTypes.shallowCopy(part) : part;
    if (copy == part) {
      return part;
    } else if (copy instanceof Collection<?> members) {
      membersCopied += 1 + members.size();
    } else if (copy instanceof Map<?, ?> entries) {
      membersCopied += 1 + entries.size();
    } else if (copy instanceof Object[] items) {
      membersCopied += 1 + items.length;
    }
    return copy;
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean isAlike(@Nullable Object one, @Nullable Object other) {
    if (one == other || one == null || other == null) {
      return one == other;
    }
    return (one instanceof Number && one.equals(other))
        || haveTheVeryMembers(one, other)
        || SameKey.holds(one, other, scope);
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean haveTheVeryMembers(Object one, Object other) {
    Collection<?> members = JdkTypes.isJdk(one.getClass()) ? JdkTypes.contents(one) : null;
    Collection<?> others = members == null ? null : JdkTypes.contents(other);
    if (members == null || others == null || members.size() != others.size()) {
      return false;
    }
    Iterator<?> each = others.iterator();
    for (Object member : members) {
      if (member != each.next()) {
        return false;
      }
    }
    return true;
  }
}
