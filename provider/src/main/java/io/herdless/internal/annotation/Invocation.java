package io.herdless.internal.annotation;

import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.annotation.CacheInvocationParameter;
import javax.cache.annotation.CacheKeyInvocationContext;
import javax.cache.annotation.CachePut;
import org.jspecify.annotations.Nullable;

/** One call, as the application's key generators and resolvers see it. */
final class Invocation implements CacheKeyInvocationContext<Annotation> {
  private final Operation operation;
  private final Object target;
  private final @Nullable Object[] arguments;
  private final Object original;

  /** Takes the container's own account of the call, for {@link #unwrap}. */
  Invocation(Operation operation, Object target, @Nullable Object[] arguments, Object original) {
    this.operation = operation;
    this.target = target;
    this.arguments = arguments;
    this.original = original;
  }

  @Nullable Object argument(int position) {
    return arguments[position];
  }

  @Override
  public CacheInvocationParameter[] getKeyParameters() {
    return parameters(IntStream.of(operation.keyPositions()));
  }

  @Override
  public CacheInvocationParameter[] getAllParameters() {
    return parameters(IntStream.range(0, arguments.length));
  }

  @Override
  public @Nullable CacheInvocationParameter getValueParameter() {
    return operation.annotation() instanceof CachePut
        ? new Argument(operation.valuePosition())
        : null;
  }

  @Override
  public Object getTarget() {
    return target;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    if (!type.isInstance(this) && !type.isInstance(original)) {
      throw new IllegalArgumentException("This call is no " + type.getName());
    }
    return type.cast(type.isInstance(this) ? this : original);
  }

  @Override
  public Method getMethod() {
    return operation.getMethod();
  }

  @Override
  public Set<Annotation> getAnnotations() {
    return operation.getAnnotations();
  }

  @Override
  public Annotation getCacheAnnotation() {
    return operation.getCacheAnnotation();
  }

  @Override
  public String getCacheName() {
    return operation.getCacheName();
  }

  private CacheInvocationParameter[] parameters(IntStream positions) {
    return positions.mapToObj(Argument::new).toArray(CacheInvocationParameter[]::new);
  }

  private final class Argument implements CacheInvocationParameter {
    private final int position;

    Argument(int position) {
      this.position = position;
    }

    @Override
    public Class<?> getRawType() {
      return getMethod().getParameterTypes()[position];
    }

    @Override
    public @Nullable Object getValue() {
      return arguments[position];
    }

    @Override
    public Set<Annotation> getAnnotations() {
      return Set.of(getMethod().getParameterAnnotations()[position]);
    }

    @Override
    public int getParameterPosition() {
      return position;
    }
  }
}
