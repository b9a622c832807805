package io.herdless.internal.codec.heap;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Shapes;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.net.URI;
import java.util.Collection;
import java.util.Collections;
import java.util.Currency;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells by an object's actual contents whether callers may share it. */
public final class Immutability {
  /** Immutable classes that a key may not be taken for, since equal ones can differ. */
  private static final Set<Class<?>> ALSO_IMMUTABLE =
      Set.of(
          Class.class,
          Method.class,
          URI.class,
          Pattern.class,
          Currency.class,
          MathContext.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class,
          Collections.emptyList().getClass(),
          Collections.emptySet().getClass(),
          Collections.emptyMap().getClass());

  private Immutability() {}

  public static boolean holdsFor(@Nullable Object object, Shapes shapes) {
    return holdsFor(object, shapes, 0);
  }

  private static boolean holdsFor(@Nullable Object object, Shapes shapes, int depth) {
    if (object == null || ScalarEncoding.isScalar(object) || holdsForAll(object.getClass())) {
      return true;
    }
    if (depth > Depth.SHALLOW) {
      return false;
    }
    Class<?> type = object.getClass();
    if (type.isRecord()) {
      try {
        RecordShape shape = shapes.ofRecord(type);
        for (int i = 0; i < shape.size(); i++) {
          if (!holdsFor(shape.get(object, i), shapes, depth + 1)) {
            return false;
          }
        }
        return true;
      } catch (Unconvertible closedToReflection) {
        return false;
      }
    }
    if (JdkTypes.isImmutableCollection(object) || object instanceof Optional) {
      Collection<?> contents = JdkTypes.contents(object);
      return contents != null
          && contents.stream().allMatch(part -> holdsFor(part, shapes, depth + 1));
    }
    return false;
  }

  /** Whether every object of this very class is immutable. */
  public static boolean holdsForAll(Class<?> type) {
    return ScalarEncoding.of(type) != null
        || Enum.class.isAssignableFrom(type)
        || MessageLite.class.isAssignableFrom(type)
        || type == BigDecimal.class
        || type == BigInteger.class
        || type == Locale.class
        || (type.getPackageName().equals("java.time")
            && !type.isArray()
            && !Throwable.class.isAssignableFrom(type));
  }

  /** Whether all copies of a value may have the same object of this very class. */
  public static boolean isShareable(Class<?> type) {
    return holdsForAll(type) || ALSO_IMMUTABLE.contains(type);
  }
}
