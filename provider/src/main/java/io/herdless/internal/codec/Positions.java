package io.herdless.internal.codec;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of the lambda by which a Spring Data window tells each row's position. This
 * class's name and component are part of the wire format.
 */
public record Positions(List<?> all) implements IntFunction<Object> {
  /** What travels for a value in one of an object's fields, which is most often that value. */
  public static @Nullable Object orElse(Object holder, @Nullable Object value) {
    if (!(value instanceof IntFunction<?> positions)
        || !value.getClass().isHidden()
        || !holder.getClass().getName().equals("org.springframework.data.domain.WindowImpl")) {
      return value;
    }
    List<Object> all = new ArrayList<>();
    ((Iterable<?>) holder).forEach(row -> all.add(positions.apply(all.size())));
    return new Positions(all);
  }

  @Override
  public Object apply(int row) {
    return all.get(row);
  }
}
