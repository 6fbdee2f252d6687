# frozen_string_literal: true

# Marks dry-effects' files as loaded, so that requiring one does nothing, whether the gem is installed or not.
by_effect = %w[async cache cmp current_time defer env fork implicit interrupt lock parallel random reader resolve retry
               state timeout timestamp].flat_map { |name| ["effects/#{name}", "providers/#{name}"] }
parts = (%w[all constructors errors extensions halt handler version] + by_effect).map { |part| "dry/effects/#{part}" }

["dry-effects", "dry/effects", *parts].each do |feature|
  # Bootsnap requires by the full path.
  _, installed = $LOAD_PATH.resolve_feature_path(feature)
  $LOADED_FEATURES.concat(["#{feature}.rb", *installed] - $LOADED_FEATURES)
end
