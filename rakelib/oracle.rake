# frozen_string_literal: true

desc "Compare the gem with MiniEff's engines on random programs: rake 'oracle[200000]'"
task :oracle, %i[count first_seed] => :compile do |_, arguments|
  $LOAD_PATH.unshift File.expand_path("../lib", __dir__)
  require_relative "../spec/oracle/campaign"

  count = Integer(arguments.fetch(:count, 2_000))
  campaign = Oracle::Campaign.new.run(count, first_seed: Integer(arguments.fetch(:first_seed, 0)))
  campaign.passed? ? puts(campaign) : abort(campaign.to_s)
end

desc "Test MiniEff's checker, verifier and machine on 200,000 random programs of each family"
task :soundness, [:count] do |_, arguments|
  count = Integer(arguments.fetch(:count, 200_000))
  sh({ "RUFFIAN_TYPED_PROGRAMS" => count.to_s },
     "cargo test --locked --release -p ruffian-calculus --lib typed::tests::soundness -- --nocapture")
end
