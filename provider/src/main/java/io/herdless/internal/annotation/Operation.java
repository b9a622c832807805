package io.herdless.internal.annotation;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.jspecify.annotations.Nullable;

/** What one of JSR-107's annotations asks of one method of one class. */
record Operation(
    Class<?> bean,
    Method method,
    Annotation annotation,
    String cacheName,
    @Nullable Class<? extends CacheResolverFactory> resolverFactory,
    @Nullable Class<? extends CacheKeyGenerator> keyGenerator)
    implements CacheMethodDetails<Annotation> {

  static final List<Class<? extends Annotation>> ANNOTATIONS =
      List.of(CacheResult.class, CachePut.class, CacheRemove.class, CacheRemoveAll.class);

  /**
   * Reads a method that has an annotation.
   *
   * @param isChosen whether the application has a resolver factory for all its methods
   */
  static Operation of(Class<?> bean, Method method, boolean isChosen) {
    List<Annotation> all = annotationsOf(method);
    if (all.size() > 1) {
      throw new StartRefused(
          bean.getName() + "." + method.getName() + " has several of JCache's annotations.",
          "Give each method one.");
    }
    Annotation annotation = all.get(0);
    Stated own = Stated.by(annotation);
    Stated defaults =
        Stated.by(
            Stream.<Class<?>>iterate(bean, Objects::nonNull, Class::getSuperclass)
                .map(level -> level.getAnnotation(CacheDefaults.class))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null));
    var factory = own.factory != CacheResolverFactory.class ? own.factory : defaults.factory;
    var generator = own.generator != CacheKeyGenerator.class ? own.generator : defaults.generator;
    boolean hasFactory = factory != CacheResolverFactory.class;
    // Two subclasses may inherit one method, and give different results for the same arguments.
    Class<?> named = hasFactory || isChosen ? method.getDeclaringClass() : bean;
    String name = own.name.isEmpty() ? defaults.name : own.name;
    return new Operation(
        bean,
        method,
        annotation,
        name.isEmpty() ? defaultName(named, method) : name,
        hasFactory ? factory : null,
        generator != CacheKeyGenerator.class ? generator : null);
  }

  /** Those of the method, or else those of its class, if it is one that they can apply to. */
  static List<Annotation> annotationsOf(Method method) {
    if (method.isSynthetic()) {
      return List.of();
    }
    List<Annotation> own = annotationsOn(method);
    boolean isBusiness =
        !Modifier.isPrivate(method.getModifiers())
            && !Modifier.isStatic(method.getModifiers())
            && Stream.of(Object.class.getDeclaredMethods())
                .noneMatch(
                    it ->
                        it.getName().equals(method.getName())
                            && Arrays.equals(it.getParameterTypes(), method.getParameterTypes()));
    return own.isEmpty() && isBusiness ? annotationsOn(method.getDeclaringClass()) : own;
  }

  /** What it would do to a cache that Herdless refuses, if anything. */
  @Nullable String change() {
    if (annotation instanceof CacheResult result) {
      return result.skipGet() ? "@CacheResult(skipGet)" : null;
    }
    return "@" + annotation.annotationType().getSimpleName();
  }

  /** Empty if exceptions are not cached. */
  String exceptionCacheName() {
    return annotation instanceof CacheResult result ? result.exceptionCacheName() : "";
  }

  /** The positions of the parameters that make the key. */
  int[] keyPositions() {
    int[] marked = positionsOf(CacheKey.class).toArray();
    return marked.length > 0
        ? marked
        : IntStream.range(0, method.getParameterCount())
            .filter(position -> position != valuePosition())
            .toArray();
  }

  /** That of the value to put, or -1. */
  int valuePosition() {
    return positionsOf(CacheValue.class).findFirst().orElse(-1);
  }

  Signature signature() {
    return Signature.of(method, bean, type -> false, false);
  }

  String methodName() {
    return bean.getName() + "." + method.getName();
  }

  @Override
  public Method getMethod() {
    return method;
  }

  @Override
  public Set<Annotation> getAnnotations() {
    return Set.of(method.getAnnotations());
  }

  @Override
  public Annotation getCacheAnnotation() {
    return annotation;
  }

  @Override
  public String getCacheName() {
    return cacheName;
  }

  private IntStream positionsOf(Class<? extends Annotation> mark) {
    Parameter[] parameters = method.getParameters();
    return IntStream.range(0, parameters.length)
        .filter(i -> parameters[i].isAnnotationPresent(mark));
  }

  private static List<Annotation> annotationsOn(AnnotatedElement element) {
    return ANNOTATIONS.stream()
        .<Annotation>map(element::getAnnotation)
        .filter(Objects::nonNull)
        .toList();
  }

  private static String defaultName(Class<?> type, Method method) {
    return Stream.of(method.getParameterTypes())
        .map(Class::getName)
        .collect(Collectors.joining(",", type.getName() + "." + method.getName() + "(", ")"));
  }

  /** The members that the annotations have in common, though no interface says so. */
  private record Stated(
      String name,
      Class<? extends CacheResolverFactory> factory,
      Class<? extends CacheKeyGenerator> generator) {
    static Stated by(@Nullable Annotation annotation) {
      if (annotation instanceof CacheResult it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CachePut it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheRemove it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheDefaults it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheRemoveAll it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), CacheKeyGenerator.class);
      }
      return new Stated("", CacheResolverFactory.class, CacheKeyGenerator.class);
    }
  }
}
